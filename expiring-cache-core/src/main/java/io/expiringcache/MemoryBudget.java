package io.expiringcache;

import java.time.Duration;

/**
 * The memory that the caches of a {@link CacheRegistry} share. Thread-safe. Bytes are estimates.
 *
 * <p>Obtain it from {@link CacheRegistry#memoryBudget}. This interface is not for applications to
 * implement, and may gain methods.
 */
public interface MemoryBudget {
  /** Returns the size of the budget. */
  long maxBytes();

  /**
   * Changes the size of the budget. If the caches hold more than that, they shrink before this
   * returns.
   *
   * @throws IllegalArgumentException if it is not above zero
   */
  void setMaxBytes(long bytes);

  /** Returns what the caches hold now, with their bookkeeping. */
  long usedBytes();

  /**
   * Estimates the mean time that a read would spend on misses under recent traffic, if the budget
   * had this size. The estimate reaches up to about twice the current budget, and is zero before
   * the first {@link CacheRegistry#sweepAll}.
   *
   * @throws IllegalArgumentException if the size is not above zero
   */
  Duration loadTimePerRead(long maxBytes);
}
