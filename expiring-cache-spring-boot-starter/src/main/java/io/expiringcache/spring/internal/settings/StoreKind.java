package io.expiringcache.spring.internal.settings;

/** Where a cache's entries are kept, beside memory. */
public enum StoreKind {
  MEMORY,
  DISK,
  REDIS
}
