package io.expiringcache.spring.internal.adapter;

import io.expiringcache.spring.internal.transaction.TransactionAwareWrites;
import io.expiringcache.spring.internal.transaction.TransactionBuffer;
import java.util.Collection;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A cache as one call uses it, on whichever thread the call goes on.
 *
 * @param cache as its manager gave it
 * @param ours null if it is another provider's
 * @param transaction the one that the call began in
 */
public record BoundCache(
    Cache cache, @Nullable SpringCache ours, @Nullable TransactionBuffer transaction) {
  /** To be called on the thread that has the transaction. */
  public static BoundCache[] of(Collection<? extends Cache> caches) {
    BoundCache[] bound = new BoundCache[caches.size()];
    int count = 0;
    for (Cache cache : caches) {
      SpringCache ours = SpringCache.unwrap(cache);
      bound[count++] = new BoundCache(cache, ours, ours == null ? null : ours.transaction());
    }
    return bound;
  }

  /** Returns null for another provider's cache. */
  public @Nullable TransactionAwareWrites writes() {
    return ours == null ? null : ours.writes(transaction);
  }

  public boolean isOurs(SpringCache other) {
    return ours != null && ours.getNativeCache() == other.getNativeCache();
  }
}
