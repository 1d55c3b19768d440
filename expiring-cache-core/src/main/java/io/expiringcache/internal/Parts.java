package io.expiringcache.internal;

import io.expiringcache.CacheStore;
import io.expiringcache.Eviction;
import io.expiringcache.internal.eviction.Policy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.Freshness;
import io.expiringcache.internal.expiry.Lifetimes;
import io.expiringcache.internal.loading.Misses;
import io.expiringcache.internal.loading.Reads;
import io.expiringcache.internal.loading.Refreshes;
import io.expiringcache.internal.memory.Memory;
import io.expiringcache.internal.memory.Notifier;
import io.expiringcache.internal.memory.Table;
import io.expiringcache.internal.stats.Counters;
import io.expiringcache.internal.store.Attachment;
import io.expiringcache.internal.store.Store;
import io.expiringcache.internal.support.KeyParts;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.tiers.MemoryCopies;
import io.expiringcache.internal.tiers.Tiers;
import org.jspecify.annotations.Nullable;

/** A cache's mechanisms, built from its blueprint. This project's other modules use them too. */
public final class Parts<K, V> {
  public final Counters counters = new Counters();
  public final Eviction eviction;
  public final Lifetimes lifetimes;
  public final boolean softValues;
  public final Freshness freshness;
  public final KeyParts<K> keyParts;
  public final Memory<K, V> memory;
  public final @Nullable CacheStore store;
  public final Tiers<K, V> tiers;
  public final Reads<K, V> reads;

  Parts(Blueprint<K, V> blueprint) {
    eviction = blueprint.eviction;
    lifetimes = blueprint.lifetimes();
    softValues = blueprint.softValues;
    freshness = new Freshness(blueprint.ticker, blueprint.hitTicker, lifetimes);
    keyParts = new KeyParts<>(blueprint.keyParts);
    WriteLock lock = new WriteLock();
    Notifier<K, V> notifier =
        new Notifier<>(blueprint.listeners, counters, blueprint.failureLog("A removal listener"));
    Table<K, V> table =
        new Table<>(
            Policy.of(blueprint.eviction, blueprint.maxEntries, lock),
            ExpiryIndex.of(blueprint.sweepStrategy),
            blueprint.softValues,
            notifier,
            blueprint.maxEntries);
    memory = new Memory<>(lock, table, freshness, notifier, counters);
    store = blueprint.store;
    Attachment<K> attachment =
        new Attachment<>(
            blueprint.name,
            blueprint.version,
            blueprint.ticker,
            keyParts,
            counters,
            new MemoryCopies<>(memory, keyParts));
    Store<K, V> attached = store == null ? null : store.attach(attachment);
    if (attached != null && attached.holdsValues() && !blueprint.timeToIdle.isForever()) {
      attached.close();
      throw new IllegalArgumentException(
          "timeToIdle cannot work with a store, which never hears of hits in memory");
    }
    tiers = new Tiers<>(memory, attached, freshness, keyParts);
    Refreshes<K, V> refreshes =
        blueprint.refreshExecutor == null || blueprint.refreshAfter.isForever()
            ? null
            : new Refreshes<>(
                blueprint.refreshExecutor,
                memory,
                tiers,
                freshness,
                counters,
                blueprint.failureLog("A refresh"));
    reads =
        new Reads<>(
            memory,
            tiers,
            new Misses<>(blueprint.name, memory, tiers, freshness, counters),
            refreshes,
            counters);
  }
}
