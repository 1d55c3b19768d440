package io.expiringcache.internal.tags;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.sizing.HeapLayout;
import io.expiringcache.internal.spi.Tags;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Which entries have which tags. Requires the write lock.
 *
 * <p>Each tag has a list of its entries, the oldest first, and each entry knows its places in those
 * lists. A hit never comes here, and an entry without tags has no trace here.
 */
public final class TagIndex<K> {
  /** A place and its slot, and the tag's own list, id and node in the map. */
  private static final long BYTES_PER_TAG = HeapLayout.REFERENCE == 4 ? 180 : 256;

  private static final long BYTES_PER_ENTRY = HeapLayout.REFERENCE == 4 ? 56 : 80;

  private Map<String, Members<K>> byTag = new HashMap<>();
  private Map<Entry<K>, List<Place<K>>> byEntry = new HashMap<>();
  private int mostPlaces;
  private int places;

  /** The entries that have one tag. */
  private static final class Members<K> {
    final String id;
    @Nullable Place<K> first;
    @Nullable Place<K> last;
    int size;

    Members(String id) {
      this.id = id;
    }
  }

  private static final class Place<K> {
    final Members<K> list;
    final Entry<K> entry;
    @Nullable Place<K> previous;
    @Nullable Place<K> next;

    Place(Members<K> list, Entry<K> entry) {
      this.list = list;
      this.entry = entry;
    }
  }

  /** Hands out a tag's entries. It ends with those that it began with, though more are added. */
  public static final class Removal<K> {
    private final Members<K> list;
    private int left;

    private Removal(Members<K> list) {
      this.list = list;
      this.left = list.size;
    }

    /** The entry must be removed before the next is asked for. */
    public @Nullable Entry<K> next() {
      Place<K> first = list.first;
      return first == null || left-- == 0 ? null : first.entry;
    }
  }

  /** Counts each tag as if no other entry had it. */
  public static long bytesFor(Tags tags) {
    return tags.isEmpty() ? 0 : BYTES_PER_ENTRY + BYTES_PER_TAG * tags.ids().size();
  }

  public void add(Entry<K> entry, Tags tags) {
    List<Place<K>> own = new ArrayList<>();
    for (String id : tags.ids()) {
      Members<K> list = byTag.computeIfAbsent(id, Members::new);
      Place<K> place = new Place<>(list, entry);
      place.previous = list.last;
      if (list.last == null) {
        list.first = place;
      } else {
        list.last.next = place;
      }
      list.last = place;
      list.size++;
      own.add(place);
    }
    byEntry.put(entry, List.copyOf(own));
    places += own.size();
    mostPlaces = Math.max(mostPlaces, places);
  }

  public void remove(Entry<K> entry) {
    List<Place<K>> own = places == 0 ? null : byEntry.remove(entry);
    if (own == null) {
      return;
    }
    own.forEach(this::unlink);
    places -= own.size();
    if (places < mostPlaces / 8) {
      // A map never shrinks by itself.
      byTag = new HashMap<>(byTag);
      byEntry = new HashMap<>(byEntry);
      mostPlaces = places;
    }
  }

  private void unlink(Place<K> place) {
    Members<K> list = place.list;
    if (place.previous == null) {
      list.first = place.next;
    } else {
      place.previous.next = place.next;
    }
    if (place.next == null) {
      list.last = place.previous;
    } else {
      place.next.previous = place.previous;
    }
    if (--list.size == 0) {
      byTag.remove(list.id);
    }
  }

  public Tags of(Entry<K> entry) {
    List<Place<K>> own = places == 0 ? null : byEntry.get(entry);
    return own == null
        ? Tags.none()
        : Tags.ofIds(own.stream().map(place -> place.list.id).toList());
  }

  public List<Removal<K>> removalsOf(Tags tags) {
    Stream<Members<K>> lists =
        tags.isEvery()
            ? byTag.values().stream()
            : tags.ids().stream().flatMap(id -> Stream.ofNullable(byTag.get(id)));
    return lists.map(Removal::new).toList();
  }
}
