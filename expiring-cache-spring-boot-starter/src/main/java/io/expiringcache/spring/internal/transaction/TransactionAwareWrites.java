package io.expiringcache.spring.internal.transaction;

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
public record TransactionAwareWrites(
    ManagedCache<Object, Object> cache, @Nullable TransactionBuffer transaction) {

  /** Puts a value at the commit, or without a transaction now. */
  public void write(Object key, Object held, Ttl ttl, Tags tags, PendingWrites pending) {
    if (transaction == null || !transaction.deferWrite(key, held, ttl, tags)) {
      cache.write(key, held, ttl, tags, pending);
    }
  }

  /** Happens now, since the caller needs the answer, and is undone by a rollback. */
  public @Nullable Object putIfAbsent(Object key, Object held, Ttl ttl) {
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

  /**
   * Removes at the commit, and if asked also now: a reader may load the old row again between.
   * Returns whether a live entry has gone.
   */
  public boolean remove(Object key, boolean now, PendingWrites pending) {
    boolean deferred =
        transaction != null && transaction.deferWrite(key, null, Ttl.ZERO, Tags.none());
    return (now || !deferred) && cache.remove(key, pending) != null;
  }

  /** Removes at the commit, and if asked also now. Returns whether a live entry has gone. */
  public boolean removeByPrefix(List<?> prefix, boolean now, PendingWrites pending) {
    boolean deferred = transaction != null && transaction.deferRemoveByPrefix(prefix);
    return (now || !deferred) && cache.removeAllStartingWith(prefix, Set.of(), pending) > 0;
  }

  /** Removes at the commit, and if asked also now. */
  public void removeByTags(Tags tags, boolean now, PendingWrites pending) {
    boolean deferred = transaction != null && transaction.tags.defer(tags);
    if ((now || !deferred) && !tags.isEmpty()) {
      cache.removeByTags(tags, pending);
    }
  }
}
