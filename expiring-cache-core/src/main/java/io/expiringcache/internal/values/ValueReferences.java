package io.expiringcache.internal.values;

import io.expiringcache.internal.entry.Entry;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.SoftReference;
import org.jspecify.annotations.Nullable;

/** Holds values strongly or softly, and knows which soft ones have been collected. */
public final class ValueReferences<K, V> {
  private final @Nullable ReferenceQueue<Object> collected;

  public ValueReferences(boolean soft) {
    this.collected = soft ? new ReferenceQueue<>() : null;
  }

  public Object hold(K key, V value) {
    return collected == null ? value : new SoftValue<>(key, value, collected);
  }

  /** Returns null if the value has been collected. */
  public @Nullable V of(Entry<K> entry) {
    return unwrap(entry.held);
  }

  public boolean areSoft() {
    return collected != null;
  }

  @SuppressWarnings("unchecked") // Entries hold only what hold returned.
  public @Nullable V unwrap(Object held) {
    return (V) (collected == null ? held : ((SoftValue<?>) held).get());
  }

  /** Returns the key of a collected value, which may have been overwritten since; or null. */
  @SuppressWarnings("unchecked") // Only hold adds to the queue.
  public @Nullable K nextCollected() {
    SoftValue<K> value = collected == null ? null : (SoftValue<K>) collected.poll();
    return value == null ? null : value.key;
  }

  private static final class SoftValue<K> extends SoftReference<Object> {
    final K key;

    SoftValue(K key, Object value, ReferenceQueue<Object> queue) {
      super(value, queue);
      this.key = key;
    }
  }
}
