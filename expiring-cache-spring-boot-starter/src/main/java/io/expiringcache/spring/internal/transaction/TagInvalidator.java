package io.expiringcache.spring.internal.transaction;

import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import org.jspecify.annotations.Nullable;

/** Invalidates tags from all of our caches, for a caller who may be in a transaction. */
public final class TagInvalidator {
  private final ConfiguredCaches caches;
  private final @Nullable DeferredTags transaction;

  public TagInvalidator(ConfiguredCaches caches, @Nullable DeferredTags transaction) {
    this.caches = caches;
    this.transaction = transaction;
  }

  /** Invalidates at the commit, and if asked also now: a reader may refill the old row between. */
  public void invalidate(Tags tags, boolean now, PendingWrites pending) {
    boolean deferred = transaction != null && transaction.defer(tags);
    if (now || !deferred) {
      caches.invalidateEverywhere(tags, pending);
    }
  }
}
