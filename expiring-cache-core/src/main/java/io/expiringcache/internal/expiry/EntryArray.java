package io.expiringcache.internal.expiry;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.entry.SlottedEntry;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** An array of entries that know their position in it. It grows and shrinks with its content. */
final class EntryArray<K> {
  private static final int MIN_LENGTH = 16;

  private @Nullable Object[] entries = new Object[MIN_LENGTH];
  private int size;

  int size() {
    return size;
  }

  int capacity() {
    return entries.length;
  }

  @SuppressWarnings("unchecked") // Only set writes to the array.
  SlottedEntry<K> get(int slot) {
    return (SlottedEntry<K>) requireNonNull(entries[slot]);
  }

  void set(int slot, SlottedEntry<K> entry) {
    entries[slot] = entry;
    entry.slot = slot;
  }

  void add(SlottedEntry<K> entry) {
    if (size == entries.length) {
      entries = Arrays.copyOf(entries, size + size / 2);
    }
    set(size++, entry);
  }

  /** Fills the entry's slot with the last entry. */
  void remove(SlottedEntry<K> entry) {
    set(entry.slot, get(size - 1));
    entries[--size] = null;
    if (size < entries.length / 4 && entries.length / 2 >= MIN_LENGTH) {
      entries = Arrays.copyOf(entries, entries.length / 2);
    }
  }
}
