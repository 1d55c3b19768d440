package io.expiringcache.internal;

import io.expiringcache.CacheStore;
import io.expiringcache.Eviction;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.expiry.Lifetimes;
import io.expiringcache.internal.loading.Misses;
import io.expiringcache.internal.loading.Reads;
import io.expiringcache.internal.loading.Refreshes;
import io.expiringcache.internal.memory.EntryTable;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.store.Store;
import io.expiringcache.internal.store.StoreContext;
import io.expiringcache.internal.support.KeyParts;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.tiers.MemoryCopies;
import io.expiringcache.internal.tiers.TieredCache;
import org.jspecify.annotations.Nullable;

/** A cache's mechanisms, built from its blueprint. This project's other modules use them too. */
public final class Parts<K, V> {
  public final StatsCounter counters = new StatsCounter();
  public final Eviction eviction;
  public final Lifetimes lifetimes;
  public final boolean softValues;
  public final ExpiryPolicy expiry;
  public final KeyParts<K> keyParts;
  public final MemoryCache<K, V> memory;
  public final @Nullable CacheStore store;
  public final TieredCache<K, V> tiers;
  public final Reads<K, V> reads;

  Parts(CacheConfig<K, V> config) {
    eviction = config.eviction;
    lifetimes = config.lifetimes();
    softValues = config.softValues;
    expiry = new ExpiryPolicy(config.ticker, config.hitTicker, lifetimes);
    keyParts = new KeyParts<>(config.keyParts);
    WriteLock lock = new WriteLock();
    RemovalNotifier<K, V> notifier =
        new RemovalNotifier<>(config.listeners, counters, config.failureLog("A removal listener"));
    EntryTable<K, V> table =
        new EntryTable<>(
            EvictionPolicy.of(config.eviction, config.maxEntries, lock),
            ExpiryIndex.of(config.sweepStrategy),
            config.softValues,
            notifier,
            config.maxEntries);
    memory = new MemoryCache<>(lock, table, expiry, notifier, counters);
    store = config.store;
    StoreContext<K> attachment =
        new StoreContext<>(
            config.name,
            config.version,
            config.ticker,
            keyParts,
            counters,
            new MemoryCopies<>(memory, keyParts));
    Store<K, V> attached = store == null ? null : store.attach(attachment);
    if (attached != null && attached.holdsValues() && !config.timeToIdle.isForever()) {
      attached.close();
      throw new IllegalArgumentException(
          "timeToIdle cannot work with a store, which never hears of hits in memory");
    }
    tiers = new TieredCache<>(memory, attached, expiry, keyParts);
    Refreshes<K, V> refreshes =
        config.refreshExecutor == null || config.refreshAfter.isForever()
            ? null
            : new Refreshes<>(
                config.refreshExecutor,
                memory,
                tiers,
                expiry,
                counters,
                config.failureLog("A refresh"));
    reads =
        new Reads<>(
            memory,
            tiers,
            new Misses<>(config.name, memory, tiers, expiry, counters),
            refreshes,
            counters);
  }
}
