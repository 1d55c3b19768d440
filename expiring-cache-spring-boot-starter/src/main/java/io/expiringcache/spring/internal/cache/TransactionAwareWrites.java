package io.expiringcache.spring.internal.cache;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a write happens now, at the commit or both. The wait for the store is left to the
 * caller.
 */
record TransactionAwareWrites(
    ManagedCache<Object, Object> cache, @Nullable TransactionBuffer transaction) {

  /** Puts a value, or with null removes the key: at the commit, or without a transaction now. */
  void write(Object key, @Nullable Object held, Ttl ttl, Tags tags, PendingWrites pending) {
    if (transaction == null || !transaction.deferWrite(key, held, ttl, tags)) {
      cache.write(key, held, ttl, tags, pending);
    }
  }

  /** Happens now, since the caller needs the answer, and is undone by a rollback. */
  @Nullable Object putIfAbsent(Object key, Object held, Ttl ttl) {
    if (transaction != null && transaction.hides(key)) {
      // What the transaction has replaced is absent as far as it can tell.
      cache.remove(key, new PendingWrites());
    }
    Object present = cache.putIfAbsent(key, held, ttl);
    if (present == null && transaction != null) {
      transaction.undoOnRollback(key);
    }
    return present;
  }

  /** It is repeated at the commit, since a reader may load the old row again before that. */
  boolean removeNow(Object key, PendingWrites pending) {
    if (transaction != null) {
      transaction.deferWrite(key, null, Ttl.ZERO, Tags.none());
    }
    return cache.remove(key, pending) != null;
  }

  /** Removes at the commit, and if asked also now. Returns whether a live entry has gone. */
  boolean removeByPrefix(List<?> prefix, boolean now, PendingWrites pending) {
    boolean deferred = transaction != null && transaction.deferRemoveByPrefix(prefix);
    return (now || !deferred) && cache.removeAllStartingWith(prefix, Set.of(), pending) > 0;
  }

  /** Removes at the commit, and if asked also now. */
  void removeByTags(Tags tags, boolean now, PendingWrites pending) {
    boolean deferred = transaction != null && transaction.tags.defer(tags);
    if ((now || !deferred) && !tags.isEmpty()) {
      cache.removeByTags(tags, pending);
    }
  }
}
