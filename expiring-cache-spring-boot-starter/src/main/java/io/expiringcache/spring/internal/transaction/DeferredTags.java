package io.expiringcache.spring.internal.transaction;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.Tags;

/** The tags that one transaction has invalidated, held back until its outcome is known. */
final class DeferredTags {
  private final Tags.Backlog tags = new Tags.Backlog();
  private boolean ended;

  /** Returns false if the transaction has ended, and the invalidation must be made now. */
  synchronized boolean defer(Tags evicted) {
    if (!ended) {
      tags.add(evicted);
    }
    return !ended;
  }

  /** An entry that is not in memory may have any tags. */
  boolean hide(ManagedCache<Object, Object> cache, Object key) {
    if (tags.isEmpty()) {
      return false;
    }
    Tags own = cache.tagsOf(key);
    return own == null || tags.reaches(own);
  }

  /** Returns what is to be invalidated now. */
  synchronized Tags end(TransactionBuffer.End how) {
    ended = true;
    Tags due = tags.take();
    return how == TransactionBuffer.End.ROLLED_BACK ? Tags.none() : due;
  }
}
