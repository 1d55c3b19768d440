package io.expiringcache.spring.internal.actuator;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheStats;
import io.expiringcache.CacheStore;
import io.expiringcache.ExpiringCache;
import io.expiringcache.MemoryBudget;
import io.expiringcache.RemovalCause;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Registers each cache's meters, now and as caches are made. Meters that Boot also has carry
 * exactly Boot's tags, because Prometheus drops a meter whose tag keys differ from its namesake's.
 */
final class CacheMeters implements MeterBinder {
  private final ConfiguredCaches caches;

  private final String manager;

  CacheMeters(ConfiguredCaches caches, String manager) {
    this.manager = manager;
    this.caches = caches;
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    caches.forEachNowAndLater(cache -> new OneCache(cache, manager).bindTo(registry));
    caches.registry().memoryBudget().ifPresent(budget -> bind(budget, registry));
  }

  private void bind(MemoryBudget budget, MeterRegistry registry) {
    Gauge.builder("expiringcache.budget.max", budget, MemoryBudget::maxBytes)
        .description("The memory budget that all caches share")
        .baseUnit(BaseUnits.BYTES)
        .tag("cache.manager", manager)
        .register(registry);
    Gauge.builder("expiringcache.budget.used", budget, MemoryBudget::usedBytes)
        .description("The memory that all caches take, with their bookkeeping")
        .baseUnit(BaseUnits.BYTES)
        .tag("cache.manager", manager)
        .register(registry);
  }

  private static final class OneCache extends CacheMeterBinder<ExpiringCache<?, ?>> {
    private final ManagedCache<?, ?> cache;

    private final @Nullable CacheStore store;

    OneCache(ManagedCache<?, ?> cache, String manager) {
      super(cache, cache.name(), Tags.of("name", cache.name(), "cache.manager", manager));
      this.cache = cache;
      this.store = cache.describe().store();
    }

    @Override
    protected Long size() {
      return cache.size();
    }

    @Override
    protected long hitCount() {
      return cache.stats().hits();
    }

    @Override
    protected Long missCount() {
      return cache.stats().misses();
    }

    @Override
    protected Long evictionCount() {
      return cache.stats().removals(RemovalCause.EVICTED);
    }

    @Override
    protected long putCount() {
      return cache.stats().puts();
    }

    @Override
    protected void bindImplementationSpecificMetrics(MeterRegistry registry) {
      for (RemovalCause cause : RemovalCause.values()) {
        counter("removals", "Entries that left memory", stats -> stats.removals(cause))
            .tag("cause", cause.name().toLowerCase(Locale.ROOT))
            .register(registry);
      }
      timer(
              "loads",
              "Calls of a loader or a cached method",
              CacheStats::loads,
              CacheStats::loadTime)
          .tag("result", "success")
          .register(registry);
      timer(
              "loads",
              "Calls of a loader or a cached method",
              CacheStats::loadFailures,
              CacheStats::loadFailureTime)
          .tag("result", "failure")
          .register(registry);
      counter("refreshes", "Background refreshes", CacheStats::refreshes)
          .tag("result", "success")
          .register(registry);
      counter("refreshes", "Background refreshes", CacheStats::refreshFailures)
          .tag("result", "failure")
          .register(registry);
      counter("stale.hits", "Stale values served for a failed or slow load", CacheStats::staleHits)
          .register(registry);
      counter("stale.slow", "Stale values served for a slow load", CacheStats::slowLoadStaleHits)
          .register(registry);
      counter(
              "wait.timeouts",
              "Callers that stopped waiting for another's load",
              CacheStats::waitTimeouts)
          .register(registry);
      if (store != null) {
        bindStore(registry, store);
      }
      timer("sweeps", "Sweeps for expired entries", CacheStats::sweeps, CacheStats::sweepTime)
          .register(registry);
      counter(
              "listener.failures",
              "Calls of a removal listener that threw",
              CacheStats::listenerFailures)
          .register(registry);
      if (cache.estimatedBytes().isPresent()) {
        bindMemory(registry);
      }
    }

    private void bindStore(MeterRegistry registry, CacheStore store) {
      counter(
              "store.failures",
              "Reads and writes that failed in the store, or skipped it while it was failing",
              CacheStats::storeFailures)
          .register(registry);
      counter(
              "store.unreadable",
              "Stored values that could not be read",
              CacheStats::unreadableRecords)
          .register(registry);
      counter(
              "store.unstorable",
              "Values that could not be stored, and stayed in memory only",
              CacheStats::unstorableEntries)
          .register(registry);
      counter(
              "store.drops",
              "Times that memory was emptied because an invalidation may have been missed",
              CacheStats::memoryDrops)
          .register(registry);
      counter(
              "store.purges",
              "Times that the store was cleared because an invalidation may have been lost",
              CacheStats::storePurges)
          .register(registry);
      Gauge.builder(
              "expiringcache.store.available", store, each -> each.problem().isEmpty() ? 1 : 0)
          .description("1 while the store works")
          .tags(getTagsWithCacheName())
          .register(registry);
    }

    private void bindMemory(MeterRegistry registry) {
      Gauge.builder("expiringcache.memory.used", cache, each -> each.estimatedBytes().orElseThrow())
          .description("The estimated memory of the entries")
          .baseUnit(BaseUnits.BYTES)
          .tags(getTagsWithCacheName())
          .register(registry);
      counter(
              "memory.oversized",
              "Values that were too large to keep",
              CacheStats::oversizedEntries)
          .register(registry);
      if (cache.budgetShare() != null) {
        Gauge.builder(
                "expiringcache.memory.share",
                cache,
                each -> requireNonNull(each.budgetShare()).bytes())
            .description("The cache's share of the memory budget, which other caches cannot take")
            .baseUnit(BaseUnits.BYTES)
            .tags(getTagsWithCacheName())
            .register(registry);
        FunctionCounter.builder(
                "expiringcache.time.saved",
                cache,
                each ->
                    (double) requireNonNull(each.budgetShare()).loadTimeSaved().toMillis() / 1000)
            .description("The estimated load time that hits have saved")
            .baseUnit("seconds")
            .tags(getTagsWithCacheName())
            .register(registry);
      }
    }

    private FunctionCounter.Builder<?> counter(
        String name, String description, ToLongFunction<CacheStats> count) {
      return FunctionCounter.builder(
              "expiringcache." + name, cache, c -> (double) count.applyAsLong(c.stats()))
          .description(description)
          .tags(getTagsWithCacheName());
    }

    private FunctionTimer.Builder<?> timer(
        String name,
        String description,
        ToLongFunction<CacheStats> count,
        Function<CacheStats, Duration> time) {
      return FunctionTimer.builder(
              "expiringcache." + name,
              cache,
              c -> count.applyAsLong(c.stats()),
              c -> (double) time.apply(c.stats()).toNanos(),
              TimeUnit.NANOSECONDS)
          .description(description)
          .tags(getTagsWithCacheName());
    }
  }
}
