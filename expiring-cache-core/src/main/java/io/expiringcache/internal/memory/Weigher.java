package io.expiringcache.internal.memory;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Eviction;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.WeighedEntries;
import io.expiringcache.internal.sizing.HeapLayout;
import io.expiringcache.internal.sizing.ObjectSizer;
import io.expiringcache.internal.sizing.UnmeasurableException;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.tags.TagIndex;
import java.lang.System.Logger.Level;
import java.lang.ref.SoftReference;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.ToLongBiFunction;
import org.jspecify.annotations.Nullable;

/** Gives an entry its bytes: those of key and value, and what the cache itself needs for it. */
public final class Weigher<K, V> {
  /** The weight of what cannot be weighed. No limit admits it. */
  static final long TOO_HEAVY = Long.MAX_VALUE;

  /** The hash table has two to four slots for each entry. */
  private static final int SLOTS = 3;

  private static final int HISTORY_BYTES = 16;
  private static final int MAX_WARNINGS = 100;

  private final String cacheName;
  private final @Nullable ToLongBiFunction<? super K, ? super V> custom;
  private final long overhead;
  private final FailureLog log;
  private final Set<String> warned = ConcurrentHashMap.newKeySet();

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

  /** A write as the cache is to make it, and its bytes. */
  record Weighed<K, V>(Write<K, V> write, long weight) {}

  /**
   * Runs the application's code, so it is called under no lock. A failure costs only the entry.
   *
   * @param limit the most that the cache could hold
   */
  @SuppressWarnings("unchecked") // A copy has its original's types.
  Weighed<K, V> weigh(Write<K, V> write, long limit) {
    K key = write.key();
    V value = requireNonNull(write.value());
    try {
      if (custom != null) {
        return withOverhead(write, custom.applyAsLong(key, value));
      }
      ObjectSizer.Measured held = ObjectSizer.measure(key, value, key.hashCode(), limit);
      return withOverhead(write.holding((K) held.key(), (V) held.value()), held.bytes());
    } catch (UnmeasurableException refused) {
      warnOnce(value.getClass(), refused);
    } catch (Exception | LinkageError | StackOverflowError failure) {
      log.report(failure);
    }
    return new Weighed<>(write, TOO_HEAVY);
  }

  private Weighed<K, V> withOverhead(Write<K, V> write, long bytes) {
    if (bytes < 0) {
      throw new IllegalStateException("The weigher returned a negative number of bytes");
    }
    long own = overhead + TagIndex.bytesFor(write.tags());
    return new Weighed<>(write, bytes > TOO_HEAVY - own ? TOO_HEAVY : bytes + own);
  }

  private void warnOnce(Class<?> type, UnmeasurableException refused) {
    String message =
        "Cache '%s' does not keep a %s in memory: %s"
            .formatted(cacheName, type.getName(), refused.getMessage());
    if (warned.size() < MAX_WARNINGS && warned.add(message)) {
      System.getLogger("io.expiringcache").log(Level.WARNING, FailureLog.oneLine(message));
    }
  }
}
