package io.expiringcache;

/** Why an entry left the cache's memory. */
public enum RemovalCause {
  /** Its TTL or time-to-idle had run out, whichever operation found it so. */
  EXPIRED,

  /** A full cache evicted it to free space. */
  EVICTED,

  /** The garbage collector took its soft value. */
  COLLECTED,

  /** Another value was saved under its key. */
  REPLACED,

  /** The application invalidated it, or cleared the cache. */
  REMOVED
}
