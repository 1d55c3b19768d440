package io.expiringcache.internal.expiry;

import io.expiringcache.SweepStrategy;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.TimedEntry;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Finds expired entries without reading the whole cache. Guarded by the write lock. */
public interface ExpiryIndex<K> {

  static <K> ExpiryIndex<K> of(SweepStrategy strategy) {
    return strategy instanceof SweepStrategy.Sampled sampled
        ? new SampledIndex<>(sampled)
        : new DeadlineIndex<>();
  }

  /** Whether an entry with this deadline may be a {@link QueuedEntry}. */
  boolean canQueue(long deadline);

  void add(TimedEntry<K> entry);

  void remove(TimedEntry<K> entry);

  /** Whether {@link #nextExpired} has anything to look at. */
  boolean hasDue(long now);

  /**
   * Takes one step, while {@link #hasDue}. Returns an expired entry, which the caller must remove,
   * or null if the entry that was due had been kept alive by a read.
   */
  @Nullable TimedEntry<K> nextExpired(long now);

  /** Starts a sweep. One that is not complete may leave expired entries, as its strategy allows. */
  Sweep<K> newSweep(boolean complete);

  /** A sweep in progress. The lock is released between its batches. */
  interface Sweep<K> {
    /** Does a bounded amount of work, and returns whether another batch is needed. */
    boolean batch(long now, Consumer<Entry<K>> remover);
  }
}
