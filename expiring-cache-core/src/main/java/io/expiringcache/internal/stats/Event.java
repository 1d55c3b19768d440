package io.expiringcache.internal.stats;

/** What a cache counts apart from hits, puts and removals. */
public enum Event {
  MISS,
  LOAD,
  LOAD_FAILURE,
  SWEEP,
  LISTENER_FAILURE
}
