package io.expiringcache.internal.stats;

/** What a cache counts apart from hits, puts and removals. */
public enum StatsEvent {
  MISS,
  LOAD,
  LOAD_FAILURE,
  REFRESH,
  REFRESH_FAILURE,
  STALE_HIT,
  SLOW_LOAD,
  WAIT_TIMEOUT,
  STORE_FAILURE,
  STORE_UNREADABLE,
  STORE_REFUSAL,
  STORE_DROP,
  STORE_PURGE,
  OVERSIZED,
  SWEEP,
  LISTENER_FAILURE
}
