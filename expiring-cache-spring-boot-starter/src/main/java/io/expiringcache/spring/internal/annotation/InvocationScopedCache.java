package io.expiringcache.spring.internal.annotation;

import io.expiringcache.Ttl;
import io.expiringcache.internal.loading.Loader;
import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.store.PendingWrites;
import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.cache.TransactionBuffer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;

/**
 * A cache as one call of an annotated method sees it.
 *
 * <p>Without {@code sync}, Spring gets, calls the method and then puts. The miss takes a claim
 * here, and the put uses it, so a value that was read before an evict is not stored after it.
 */
final class InvocationScopedCache extends SpringCache {
  private final CacheInvocation call;
  private final boolean fills;
  private final Predicate<@Nullable Object> mayCache;
  private final List<Cache> group;
  private final @Nullable TransactionBuffer transaction;
  private volatile @Nullable Claim<Object> claim;
  private volatile @Nullable Claim<Object> claimIfUnread;
  private volatile long missedAt;

  /** For a bulk method, which is not rerun with the same arguments. */
  private @Nullable Function<MethodReinvoker, Loader<Object, Object>> bulkRefresh;

  InvocationScopedCache(
      SpringCache original,
      CacheInvocation call,
      boolean fills,
      Predicate<@Nullable Object> mayCache,
      List<Cache> group) {
    super(original);
    this.call = call;
    this.fills = fills;
    this.mayCache = mayCache;
    this.group = group;
    this.transaction = super.transaction();
  }

  @Override
  public @Nullable ValueWrapper get(Object key) {
    ValueWrapper found = super.get(key);
    refreshIfHit(key);
    return found;
  }

  @Override
  public @Nullable CompletableFuture<?> retrieve(Object key) {
    CompletableFuture<?> found = super.retrieve(key);
    refreshIfHit(key);
    return found;
  }

  private void refreshIfHit(Object key) {
    if (claim == null) {
      parts.reads.refreshIfDue(
          key,
          () -> loader(keys -> CompletableFuture.completedFuture(Map.of()), false).forRefresh());
    }
  }

  @Override
  protected CompletableFuture<@Nullable Object> afterMiss(Object key, boolean blocking) {
    Claim<Object> taken = parts.memory.claim(key);
    claim = taken;
    missedAt = parts.expiry.now();
    if (!blocking) {
      claimInLaterCaches(key);
    }
    return isHidden(key) ? missed(key) : parts.reads.fetchClaimed(taken, blocking);
  }

  /** For an asynchronous method, Spring may put to the later caches without having read them. */
  private void claimInLaterCaches(Object key) {
    for (Cache later : group.subList(group.indexOf(this) + 1, group.size())) {
      if (later instanceof InvocationScopedCache view && view.claimIfUnread == null) {
        view.claimIfUnread = view.parts.memory.claim(key);
      }
    }
  }

  @Override
  public void put(Object key, @Nullable Object value) {
    Claim<Object> taken = claim != null ? claim : claimIfUnread;
    if (!fills) {
      super.put(key, value);
    } else if (taken != null) {
      // From here the claim belongs to the write, which a transaction may hold past this call.
      countLoad(StatsEvent.LOAD);
      claim = null;
      claimIfUnread = null;
      writeAll(List.of(Write.fill(taken, NullValues.toCache(value), ttlOf(value))));
    } else {
      // No miss was seen, so nothing is stored. If the key was at fault, it fails as in any put.
      parts.memory.peek(key);
    }
  }

  /** Reads many keys. The sources are given the missing keys, or those that are due. */
  CompletableFuture<Map<Object, Object>> getAll(
      Set<Object> keys,
      boolean shared,
      Loader<Object, Object> source,
      Function<MethodReinvoker, Loader<Object, Object>> refresh) {
    bulkRefresh = refresh;
    Loader<Object, Object> loader = loader(source, shared);
    return call.shape.blocks()
        ? CompletableFuture.completedFuture(parts.reads.getAll(keys, loader))
        : parts.reads.getAllAsync(keys, loader);
  }

  /** Returns what may stand in for the failure of the method after a miss, or null. */
  @Nullable Object stale(Throwable failure) {
    Claim<Object> taken = claim;
    return taken == null || isHidden(taken.key())
        ? null
        : parts.reads.serveStale(taken.key(), failure);
  }

  /** Without sync the cache runs no loader, so the time from the miss stands for the load's. */
  void countLoad(StatsEvent outcome) {
    if (claim != null) {
      parts.counters.count(outcome, parts.expiry.now() - missedAt);
    }
  }

  void releaseClaim() {
    Claim<Object> taken = claim;
    if (taken != null) {
      parts.tiers.release(taken);
    }
  }

  void releaseLease() {
    parts.tiers.releaseLease(claim);
  }

  /** A failure is counted, may have a stale value, and after a late miss is left in a wrapper. */
  boolean watchesFailure() {
    return claim != null;
  }

  boolean writesToStore() {
    return !fills && parts.tiers.hasStore();
  }

  @Override
  protected Ttl chosenTtl(@Nullable Object value, Ttl usual) {
    return call.ttlOf(value, usual);
  }

  @Override
  protected boolean isEmpty(@Nullable Object value) {
    return call.shape.isEmpty(value);
  }

  @Override
  protected @Nullable TransactionBuffer transaction() {
    return transaction;
  }

  @Override
  protected Loader<Object, Object> refreshSource(Loader<Object, Object> unused) {
    if (call.shape == ReturnTypeAdapter.FOREIGN) {
      throw new UnsupportedOperationException(
          "refresh-after needs a plain, CompletableFuture, Mono or Flux method");
    }
    MethodReinvoker rerun = call.rerun();
    return bulkRefresh != null
        ? bulkRefresh.apply(rerun)
        : keys ->
            Loader.ofOne(keys.iterator().next(), () -> call.shape.collect(rerun.proceed()))
                .load(keys);
  }

  @Override
  protected boolean keepsRefreshed(@Nullable Object value) {
    return mayCache.test(value);
  }

  @Override
  protected void finish(PendingWrites pending) {
    call.finish(pending);
  }
}
