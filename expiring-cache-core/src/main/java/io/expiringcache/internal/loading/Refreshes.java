package io.expiringcache.internal.loading;

import io.expiringcache.internal.entry.RefreshEntry;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import io.expiringcache.internal.store.PendingWrites;
import io.expiringcache.internal.store.Store;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.tiers.TieredCache;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reloads entries in the background when they are read past their age.
 *
 * <p>A refresh is not a load that others can join: it may sit in the executor's queue, and a miss
 * must not wait for that. It uses the loader of the read that found it due, so no loader, and
 * nothing that one holds, is kept with an entry.
 */
public final class Refreshes<K, V> {
  private final Executor executor;
  private final MemoryCache<K, V> memory;
  private final TieredCache<K, V> tiers;
  private final ExpiryPolicy expiry;
  private final StatsCounter counters;
  private final LoaderCalls calls;
  private final FailureLog log;

  public Refreshes(
      Executor executor,
      MemoryCache<K, V> memory,
      TieredCache<K, V> tiers,
      ExpiryPolicy expiry,
      StatsCounter counters,
      FailureLog log) {
    this.executor = executor;
    this.memory = memory;
    this.tiers = tiers;
    this.expiry = expiry;
    this.counters = counters;
    this.calls = new LoaderCalls(expiry, counters);
    this.log = log;
  }

  boolean isDue(K key) {
    return memory.entry(key) instanceof RefreshEntry<K> entry && expiry.isRefreshDue(entry);
  }

  /** Starts one call of the loader for those of the keys that are due, if any. */
  public void startIfDue(Collection<K> keys, Supplier<Loader<K, V>> loader) {
    List<Due<K>> due = new ArrayList<>();
    for (K key : keys) {
      if (memory.entry(key) instanceof RefreshEntry<K> entry && expiry.winsRefresh(entry)) {
        due.add(new Due<>(entry, memory.claim(key)));
      }
    }
    if (!due.isEmpty()) {
      try {
        Loader<K, V> prepared = loader.get();
        executor.execute(() -> run(due, prepared));
      } catch (RuntimeException rejected) {
        failed(due, rejected);
      }
    }
  }

  private void run(List<Due<K>> queued, Loader<K, V> loader) {
    Map<K, Due<K>> wanted = new LinkedHashMap<>();
    for (Due<K> each : queued) {
      if (memory.entry(each.claim.key()) == each.entry) {
        wanted.put(each.claim.key(), each);
      } else {
        tiers.release(each.claim);
      }
    }
    if (wanted.isEmpty()) {
      return;
    }
    tiers
        .fetch(wanted.values().stream().map(Due::claim).toList(), Store.Intent.REFRESH, true)
        .join();
    Run run = new Run(true);
    calls.call(
        loader,
        wanted.keySet(),
        run,
        outcome -> {
          run.finish();
          try {
            if (outcome.failure() == null) {
              save(wanted.values(), loader, Objects.requireNonNullElse(outcome.value(), Map.of()));
            } else {
              failed(wanted.values(), outcome.failure());
            }
          } catch (RuntimeException failure) {
            failed(wanted.values(), failure);
          }
        });
  }

  private void save(
      Collection<Due<K>> due, Loader<K, V> loader, Map<? extends K, ? extends @Nullable V> values) {
    PendingWrites pending = new PendingWrites();
    for (Due<K> each : due) {
      V value = values.get(each.claim.key());
      Write<K, V> write = Write.refresh(each.claim, each.entry, value, calls.ttlOf(loader, value));
      if (!loader.defers(write)) {
        tiers.write(write, pending);
      }
      // Also after a removeIf, which revokes the claims of the entries that it keeps.
      if (memory.entry(each.claim.key()) == each.entry) {
        putOff(each);
      } else {
        tiers.release(each.claim);
      }
    }
    pending.finish(false);
    counters.count(StatsEvent.REFRESH);
  }

  private void failed(Collection<Due<K>> due, Throwable failure) {
    due.forEach(this::putOff);
    counters.count(StatsEvent.REFRESH_FAILURE);
    log.report(failure);
  }

  private void putOff(Due<K> each) {
    tiers.release(each.claim);
    expiry.backOff(each.entry);
  }

  private record Due<K>(RefreshEntry<K> entry, Claim<K> claim) {}
}
