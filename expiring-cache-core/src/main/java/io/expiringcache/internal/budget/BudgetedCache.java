package io.expiringcache.internal.budget;

import org.jspecify.annotations.Nullable;

/** A cache as the budget sees it. Only {@link #evict} takes the cache's lock. */
public interface BudgetedCache {
  long bytes();

  long entries();

  /** The bytes of a usual entry, or 0 if the cache was never given one. */
  long entryBytes();

  /** The most bytes that the cache's own limits allow. */
  long ceiling();

  /**
   * Evicts about so many bytes, or as many as one batch allows, and returns how many. They go to
   * the reservation, or without one back to the budget. The caller holds no cache's lock.
   */
  long evict(long bytes, @Nullable Reservation reservation);
}
