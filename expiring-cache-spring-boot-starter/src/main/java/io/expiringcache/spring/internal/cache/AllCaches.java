package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import org.jspecify.annotations.Nullable;

/** Invalidates tags from all of our caches, for a caller who may be in a transaction. */
public final class AllCaches {
  private final ConfiguredCaches caches;
  private final @Nullable DeferredTags transaction;

  AllCaches(ConfiguredCaches caches, @Nullable DeferredTags transaction) {
    this.caches = caches;
    this.transaction = transaction;
  }

  /** Invalidates now, or at the commit. */
  public PendingWrites evict(Tags tags) {
    PendingWrites pending = new PendingWrites();
    if (transaction == null || !transaction.defer(tags)) {
      caches.invalidateEverywhere(tags, pending);
    }
    return pending;
  }

  /** In a transaction it is repeated at the commit, since a reader may refill the old row first. */
  public PendingWrites evictNow(Tags tags) {
    if (transaction != null) {
      transaction.defer(tags);
    }
    PendingWrites pending = new PendingWrites();
    caches.invalidateEverywhere(tags, pending);
    return pending;
  }
}
