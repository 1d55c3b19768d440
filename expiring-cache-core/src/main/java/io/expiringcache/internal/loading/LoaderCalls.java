package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.Futures;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Calls loaders, and counts and times the calls. */
final class LoaderCalls {
  private final ExpiryPolicy expiry;
  private final StatsCounter counters;

  LoaderCalls(ExpiryPolicy expiry, StatsCounter counters) {
    this.expiry = expiry;
    this.counters = counters;
  }

  /** Calls back once, however the loader ends. */
  <K, V> void call(
      Loader<K, V> loader,
      Set<K> keys,
      Run run,
      Consumer<Outcome<Map<? extends K, ? extends @Nullable V>>> callback) {
    long start = expiry.now();
    Consumer<Outcome<Map<? extends K, ? extends @Nullable V>>> counted =
        outcome -> {
          counters.count(
              outcome.failure() == null ? StatsEvent.LOAD : StatsEvent.LOAD_FAILURE,
              expiry.now() - start);
          callback.accept(outcome);
        };
    CompletionStage<? extends Map<? extends K, ? extends @Nullable V>> stage;
    try {
      stage =
          requireNonNull(
              run.call(() -> loader.load(Collections.unmodifiableSet(keys))),
              "The loader returned no future");
    } catch (Throwable failure) {
      counted.accept(Outcome.thrown(failure));
      return;
    }
    Futures.whenDone(
        stage,
        (values, failure) ->
            counted.accept(failure == null ? Outcome.loaded(values) : Outcome.failed(failure)));
  }

  <V> Ttl ttlOf(Loader<?, V> loader, @Nullable V value) {
    return value == null ? Ttl.ZERO : loader.ttlOf(value, expiry.usualTtl());
  }
}
