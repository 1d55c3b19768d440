package io.expiringcache;

import java.time.Duration;

/**
 * A snapshot of a cache's counts. No event is lost, but counts are read one after another, so they
 * balance only while the cache is idle. Not for applications to implement; it may gain methods.
 */
public interface CacheStats {

  /** Returns how many reads found a live value, in memory or in the store. */
  long hits();

  /** Returns how many reads found none, including those that then shared another's load. */
  long misses();

  /** Returns the fraction of reads that were hits, or 0 before the first read. */
  default double hitRatio() {
    long reads = hits() + misses();
    return reads == 0 ? 0 : (double) hits() / reads;
  }

  /** Returns how many values were saved in memory, by a put or a load. */
  long puts();

  /** Returns how many entries left memory for the given cause. */
  long removals(RemovalCause cause);

  /** Returns how many calls of a loader succeeded. */
  long loads();

  /** Returns the total time of the loads that succeeded. */
  Duration loadTime();

  /** Returns how many calls of a loader failed. */
  long loadFailures();

  /** Returns the total time of the loads that failed. */
  Duration loadFailureTime();

  /** Returns how many background refreshes succeeded. They also count as loads. */
  long refreshes();

  /** Returns how many background refreshes failed, or were refused by the executor. */
  long refreshFailures();

  /** Returns how many stale values were served for a failed or slow load. They count as misses. */
  long staleHits();

  /** Returns how many of those were served because of {@link CacheBuilder#staleIfSlow}. */
  default long slowLoadStaleHits() {
    return 0;
  }

  /** Returns how many callers stopped waiting because of {@link CacheBuilder#waitTimeout}. */
  default long waitTimeouts() {
    return 0;
  }

  /** Returns how many reads and writes failed in the store, or skipped it while it was failing. */
  long storeFailures();

  /** Returns how many stored values could not be read. They also count as misses. */
  long unreadableRecords();

  /** Returns how many values stayed in memory only, because they or their keys cannot be stored. */
  long unstorableEntries();

  /**
   * Returns how often memory was emptied, because another node's invalidation may have been missed.
   */
  default long memoryDrops() {
    return 0;
  }

  /**
   * Returns how often this node cleared the cache in Redis, because an invalidation may have been
   * lost.
   */
  default long storePurges() {
    return 0;
  }

  /**
   * Returns how many values were not kept in memory, because they were too large for the memory
   * limit or budget, or could not be measured.
   */
  default long oversizedEntries() {
    return 0;
  }

  /** Returns how many sweeps ran. */
  long sweeps();

  /** Returns the total time of the sweeps. */
  Duration sweepTime();

  /** Returns how many calls of a removal listener threw. */
  long listenerFailures();
}
