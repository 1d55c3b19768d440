package io.expiringcache.internal.loading;

import io.expiringcache.internal.spi.Load;
import io.expiringcache.internal.stats.StatsEvent;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The steps of a {@link LoaderInvocation}, for a caller who runs the source between them. */
final class ManualLoad<K, V> implements Load<V> {
  private final LoaderInvocation<K, V> invocation;
  private final KeyLoad<K, V> load;

  ManualLoad(K key, LoaderInvocation<K, V> invocation) {
    this.invocation = invocation;
    this.load = invocation.claim(key, false);
  }

  @Override
  public CompletableFuture<@Nullable V> lookUp() {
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
