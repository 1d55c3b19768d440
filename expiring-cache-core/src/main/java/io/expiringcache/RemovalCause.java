package io.expiringcache;

/** Why an entry left the cache's memory. */
public enum RemovalCause {
  /** Its TTL or time-to-idle had run out, whichever operation found it so. */
  EXPIRED,

  /** It made room in a full cache. */
  EVICTED,

  /** The garbage collector took its soft value. */
  COLLECTED,

  /** Another value was saved under its key. */
  REPLACED,

  /** The application removed it, or cleared the cache. */
  REMOVED
}
