package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.entry.RefreshEntry;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.support.FailureLog;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * Reloads entries in the background when they are read past their age.
 *
 * <p>A refresh is not a load that others can join: it may sit in the executor's queue, and a miss
 * must not wait for that. It uses the loader of the read that found it due, so no loader, and
 * nothing that one holds, is kept with an entry.
 */
public final class Refresher<K, V> {
  private final LoadContext<K, V> cache;
  private final Executor executor;
  private final FailureLog log;

  public Refresher(LoadContext<K, V> cache, Executor executor, FailureLog log) {
    this.cache = cache;
    this.executor = executor;
    this.log = log;
  }

  boolean awaitsRefresh(K key) {
    return cache.memory().entry(key) instanceof RefreshEntry<K> entry
        && cache.expiry().awaitsRefresh(entry);
  }

  void startIfDue(K key, Loader<K, V> loader) {
    start(claimIfDue(key, loader, null));
  }

  /** Starts one call of the loader for those of the keys that are due, if any. */
  void startAllThatAreDue(Iterable<K> keys, Loader<K, V> loader) {
    LoaderInvocation<K, V> refresh = null;
    for (K key : keys) {
      refresh = claimIfDue(key, loader, refresh);
    }
    start(refresh);
  }

  private @Nullable LoaderInvocation<K, V> claimIfDue(
      K key, Loader<K, V> loader, @Nullable LoaderInvocation<K, V> soFar) {
    if (!(cache.memory().entry(key) instanceof RefreshEntry<K> entry)
        || !cache.expiry().winsRefresh(entry)) {
      return soFar;
    }
    LoaderInvocation<K, V> refresh =
        soFar != null
            ? soFar
            : new LoaderInvocation<>(cache, loader, LoaderInvocation.Role.REFRESH, null);
    refresh.claim(key, false).replaces = entry;
    return refresh;
  }

  private void start(@Nullable LoaderInvocation<K, V> refresh) {
    if (refresh == null) {
      return;
    }
    List<KeyLoad<K, V>> loads = refresh.openLoads().toList();
    AtomicInteger open = new AtomicInteger(loads.size());
    for (KeyLoad<K, V> load : loads) {
      load.onEnd(
          () -> {
            if (open.decrementAndGet() == 0) {
              ended(loads);
            }
          });
    }
    try {
      refresh.loader = requireNonNull(refresh.loader.forBackground(Loader.Reason.REFRESH));
      refresh.runOn(refresh.watchedOn(executor));
    } catch (RuntimeException failure) {
      refresh.abort(Outcome.failed(failure));
    } catch (Error unstarted) {
      refresh.abort(Outcome.failed(unstarted));
      throw unstarted;
    }
  }

  private void ended(List<KeyLoad<K, V>> loads) {
    Outcome<V> result = null;
    for (KeyLoad<K, V> load : loads) {
      // An entry that was replaced is gone. Any other must be tried again, though not at once.
      cache.expiry().backOff((RefreshEntry<K>) requireNonNull(load.replaces));
      Outcome<V> outcome = load.outcome();
      result = outcome.cached() ? result : outcome;
    }
    if (result != null) {
      Throwable failure = result.failure();
      if (failure != null) {
        log.report(failure);
      }
      boolean loaded = result.kind() == Outcome.Kind.LOADED;
      cache.counters().count(loaded ? StatsEvent.REFRESH : StatsEvent.REFRESH_FAILURE);
    }
  }
}
