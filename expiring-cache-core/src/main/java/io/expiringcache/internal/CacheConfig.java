package io.expiringcache.internal;

import io.expiringcache.CacheStore;
import io.expiringcache.Eviction;
import io.expiringcache.RemovalListener;
import io.expiringcache.SweepStrategy;
import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.budget.Account;
import io.expiringcache.internal.budget.BudgetedCache;
import io.expiringcache.internal.budget.SharedBudget;
import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.eviction.EvictionPolicy;
import io.expiringcache.internal.expiry.ExpiryIndex;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.expiry.Lifetimes;
import io.expiringcache.internal.loading.SharedThreads;
import io.expiringcache.internal.memory.ByteLimit;
import io.expiringcache.internal.memory.EntryTable;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.memory.Weigher;
import io.expiringcache.internal.spi.CacheDescription;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.WriteLock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledExecutorService;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToLongBiFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** What a builder has been told. A cache reads it once, while it is built. */
public final class CacheConfig<K, V> {
  public String name = "cache";
  public Ttl ttl = Ttl.of(Duration.ofMinutes(5));
  public Ttl timeToIdle = Ttl.FOREVER;
  public Ttl refreshAfter = Ttl.FOREVER;
  public @Nullable Executor refreshExecutor;
  public Ttl staleIfError = Ttl.ZERO;
  public Predicate<? super Throwable> servesStale = failure -> true;
  public Ttl staleIfSlow = Ttl.FOREVER;
  public @Nullable Executor slowLoadExecutor;
  public Ttl waitTimeout = Ttl.FOREVER;
  public @Nullable BiFunction<? super K, ? super V, ? extends Collection<String>> tagger;
  public double jitter;
  public Function<? super K, ? extends @Nullable List<?>> keyParts = key -> null;

  /** Null unless it was set. */
  public @Nullable Long maxEntries;

  public long maxMemory = ByteLimit.NONE;
  public @Nullable ToLongBiFunction<? super K, ? super V> weigher;
  public @Nullable SharedBudget budget;

  /** Null outside a registry. */
  public @Nullable SharedThreads threads;

  public Eviction eviction = Eviction.ADAPTIVE;
  public boolean softValues;
  public @Nullable UnaryOperator<V> copier;
  public @Nullable CacheStore store;
  public String version = "1";
  public SweepStrategy sweepStrategy = SweepStrategy.deadline();
  public @Nullable ScheduledExecutorService scheduler;
  public Ttl sweepInterval = Ttl.FOREVER;
  public Ticker ticker = Ticker.system();

  /** What hits read: the ticker, or a cheaper one that lags behind it. */
  public Ticker hitTicker = ticker;

  public final List<RemovalListener<? super K, ? super V>> listeners = new ArrayList<>();

  public boolean countsBytes() {
    return budget != null || maxMemory != ByteLimit.NONE;
  }

  long entryLimit() {
    return maxEntries != null ? maxEntries : countsBytes() ? EvictionPolicy.UNBOUNDED : 10_000;
  }

  CacheDescription describe() {
    return new CacheDescription(
        ttl,
        entryLimit(),
        maxMemory,
        eviction,
        timeToIdle,
        softValues,
        jitter,
        refreshAfter,
        staleIfError,
        store);
  }

  MemoryCache<K, V> newMemory(Claims<K> claims, ExpiryPolicy expiry, StatsCounter counters) {
    WriteLock lock = new WriteLock();
    RemovalNotifier<K, V> notifier =
        new RemovalNotifier<>(listeners, counters, failureLog("A removal listener"));
    boolean weighed = countsBytes();
    EntryTable<K, V> table =
        new EntryTable<>(
            EvictionPolicy.of(eviction, weighed ? 1 : entryLimit(), lock),
            ExpiryIndex.of(sweepStrategy),
            softValues,
            notifier,
            entryLimit(),
            weighed);
    SharedBudget shared = budget;
    Function<BudgetedCache, @Nullable Account> accounts =
        member ->
            shared == null
                ? null
                : shared.newAccount(member, counters, expiry::now, ttl, timeToIdle);
    ByteLimit<K, V> limit =
        weighed
            ? new ByteLimit<>(
                lock, table, expiry, notifier, newWeigher(expiry), maxMemory, accounts)
            : null;
    return new MemoryCache<>(lock, table, claims, expiry, notifier, counters, limit);
  }

  @Nullable Store<K, V> attachStore(StoreContext<K> cache) {
    Store<K, V> attached = store == null ? null : store.attach(cache);
    if (attached != null && attached.holdsValues() && !timeToIdle.isForever()) {
      attached.close();
      throw new IllegalArgumentException(
          "timeToIdle cannot work with a store, because hits in memory do not reset the idle time there");
    }
    return attached;
  }

  private Weigher<K, V> newWeigher(ExpiryPolicy expiry) {
    Entry<String> usual = expiry.newEntry("", "", ttl, 0, ExpiryIndex.of(sweepStrategy));
    long overhead = Weigher.overheadOf(usual, eviction, softValues);
    return new Weigher<>(name, weigher, overhead, failureLog("Weighing an entry"));
  }

  Lifetimes lifetimes() {
    return new Lifetimes(ttl, timeToIdle, refreshAfter, staleIfError, jitter);
  }

  FailureLog failureLog(String whatFailed) {
    return new FailureLog(whatFailed + " of cache '" + name + "' failed", ticker::read);
  }
}
