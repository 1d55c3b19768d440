package io.expiringcache.internal.loading;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.stats.StatsEvent;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The steps of a {@link LoaderInvocation}, for a caller who runs the source between them. */
final class ManualLoad<K, V> implements Load<V> {
  private final LoaderInvocation<K, V> invocation;
  private final KeyLoad<K, V> load;

  private final MissHandler<K, V> misses;
  private volatile @Nullable Throwable backgroundFailure;

  ManualLoad(K key, MissHandler<K, V> misses, LoaderInvocation<K, V> invocation) {
    this.misses = misses;
    this.invocation = invocation;
    this.load = invocation.claim(key, false);
  }

  @Override
  public boolean wouldRunInBackground() {
    return misses.slow.belongsInBackground(load.key(), invocation);
  }

  @Override
  public @Nullable Throwable backgroundFailure() {
    return backgroundFailure;
  }

  @Override
  public CompletableFuture<@Nullable V> lookUp() {
    List<KeyLoad<K, V>> background =
        wouldRunInBackground()
            ? misses.slow.startInBackground(List.of(load.key()), invocation)
            : null;
    return background == null
        ? fetch()
        : MissHandler.then(
            misses.await(List.of(load.key()), background, invocation, false),
            outcomes -> take(outcomes.get(0)),
            invocation.blocking);
  }

  private CompletableFuture<@Nullable V> take(Outcome<V> outcome) {
    if (outcome.failure() != null && !(outcome.isDiscarded() && invocation.blocking)) {
      backgroundFailure = outcome.failure();
      return CompletableFuture.completedFuture(null);
    } else if (outcome.value() == null) {
      return fetch();
    } else if (outcome.kind() == Outcome.Kind.STALE) {
      invocation.cache.counters().count(StatsEvent.STALE_HIT);
    }
    load.endUnsaved(outcome);
    return CompletableFuture.completedFuture(outcome.value());
  }

  private CompletableFuture<@Nullable V> fetch() {
    CompletableFuture<?> fetched = invocation.fetch();
    return fetched.isDone()
        ? CompletableFuture.completedFuture(found())
        : fetched.thenApply(done -> found());
  }

  private @Nullable V found() {
    return load.isOpen() ? null : load.outcome.join().value();
  }

  @Override
  public void complete(V value) {
    if (load.isOpen()) {
      invocation.countCall(StatsEvent.LOAD);
      invocation.save(key -> value);
    }
  }

  @Override
  public @Nullable V recover(Throwable failure, boolean wantsStale) {
    if (!load.isOpen()) {
      return null;
    }
    invocation.countCall(StatsEvent.LOAD_FAILURE);
    invocation.cache.tiers().releaseLease(load);
    V stale = wantsStale ? invocation.staleValue(load.key(), failure) : null;
    if (stale != null) {
      invocation.cache.counters().count(StatsEvent.STALE_HIT);
    }
    return stale;
  }

  @Override
  public void close() {
    if (load.isOpen()) {
      invocation.abort(Outcome.loaded(null));
    }
  }
}
