package io.expiringcache.internal.memory;

import io.expiringcache.Eviction;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.WeighedEntries;
import io.expiringcache.internal.sizing.HeapLayout;
import io.expiringcache.internal.sizing.ObjectSizer;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.tags.TagIndex;
import java.lang.System.Logger.Level;
import java.lang.ref.SoftReference;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.ToLongBiFunction;
import org.jspecify.annotations.Nullable;

/** Gives an entry its bytes: those of key and value, and what the cache itself needs for it. */
public final class Weigher<K, V> {
  /** The weight of what cannot be weighed. No limit admits it. */
  static final long TOO_HEAVY = Long.MAX_VALUE;

  /** The hash table has two to four slots for each entry. */
  private static final int SLOTS = 3;

  private static final int HISTORY_BYTES = 16;

  private final String cacheName;
  private final @Nullable ToLongBiFunction<? super K, ? super V> custom;
  private final long overhead;
  private final FailureLog log;
  private final AtomicBoolean warned = new AtomicBoolean();

  public Weigher(
      String cacheName,
      @Nullable ToLongBiFunction<? super K, ? super V> custom,
      long overhead,
      FailureLog log) {
    this.cacheName = cacheName;
    this.custom = custom;
    this.overhead = overhead;
    this.log = log;
  }

  /** The cache's own bytes for an entry like this one. */
  public static long overheadOf(Entry<?> usual, Eviction eviction, boolean softValues) {
    long reference = HeapLayout.REFERENCE;
    return HeapLayout.instance(WeighedEntries.of(usual, 0).getClass())
        + SLOTS * reference
        + (usual instanceof SlottedEntry<?> ? (reference + Long.BYTES) * 5 / 4 : 0)
        + (eviction == Eviction.ADAPTIVE ? HISTORY_BYTES : 0)
        + (softValues ? HeapLayout.instance(SoftReference.class) + Long.BYTES : 0);
  }

  /** Runs the application's code, so it is called under no lock. A failure costs only the entry. */
  long weigh(K key, V value, Tags tags) {
    try {
      long bytes = custom == null ? estimate(key, value) : custom.applyAsLong(key, value);
      if (bytes < 0) {
        throw new IllegalStateException("The weigher returned a negative number of bytes");
      }
      long own = overhead + TagIndex.bytesFor(tags);
      return bytes > TOO_HEAVY - own ? TOO_HEAVY : bytes + own;
    } catch (Exception | LinkageError | StackOverflowError failure) {
      log.report(failure);
      return TOO_HEAVY;
    }
  }

  private long estimate(K key, V value) {
    long bytes = ObjectSizer.sizeOf(key, value, key.hashCode());
    if (bytes == ObjectSizer.UNKNOWN && !warned.getAndSet(true)) {
      String message =
          ("Cache '%s' does not keep a %s in memory: it reaches more than %d objects, which is"
                  + " too many to measure. Give the cache a weigher.")
              .formatted(cacheName, value.getClass().getName(), ObjectSizer.MAX_OBJECTS);
      System.getLogger("io.expiringcache").log(Level.WARNING, FailureLog.oneLine(message));
    }
    return bytes;
  }
}
