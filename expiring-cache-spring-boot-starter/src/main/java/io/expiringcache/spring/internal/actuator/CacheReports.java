package io.expiringcache.spring.internal.actuator;

import io.expiringcache.CacheStats;
import io.expiringcache.CacheStore;
import io.expiringcache.MemoryBudget;
import io.expiringcache.RemovalCause;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.SizingEstimator.Estimate;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.settings.RunningCache;
import io.expiringcache.spring.internal.validation.CacheAnnotationValidator;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.beans.factory.ObjectProvider;

/**
 * Describes a cache as plain maps, which any JSON mapper and JMX can show. No key or value is in
 * them.
 */
record CacheReports(
    ConfiguredCaches caches,
    SizingEstimators estimators,
    ObjectProvider<CacheAnnotationValidator> methods) {

  static String name(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  Map<String, Object> of(ManagedCache<?, ?> cache) {
    CacheStats stats = cache.stats();
    List<String> using = methods.stream().flatMap(all -> all.using(cache.name()).stream()).toList();
    Map<String, Object> report = new LinkedHashMap<>();
    report.put("name", cache.name());
    report.put("settings", settings(cache));
    report.put("size", cache.size());
    cache.estimatedBytes().ifPresent(bytes -> report.put("memory", memory(cache, bytes, stats)));
    report.put("hits", stats.hits());
    report.put("misses", stats.misses());
    report.put("hitRatio", stats.hitRatio());
    report.put("puts", stats.puts());
    Map<RemovalCause, Long> removals =
        Stream.of(RemovalCause.values()).collect(Collectors.toMap(cause -> cause, stats::removals));
    report.put("removals", byName(removals));
    report.put("loads", loads(stats));
    report.put("store", store(cache, stats));
    report.put("methods", using);
    if (using.isEmpty()
        && stats.hits() + stats.misses() + stats.puts() == 0
        && caches.settings().declaredCaches().contains(cache.name())) {
      report.put(
          "warning",
          "This cache is configured, but unused: no method names it and nothing has read it. Check its spelling.");
    }
    estimators
        .of(cache.name())
        .ifPresent(estimator -> report.put("advice", advice(cache, estimator.estimate())));
    return report;
  }

  private Map<String, Object> settings(ManagedCache<?, ?> cache) {
    boolean estimating = estimators.of(cache.name()).isPresent();
    return new RunningCache(cache.describe(), caches.settings().of(cache.name()), estimating)
        .settings();
  }

  static Map<String, Object> of(MemoryBudget budget) {
    long max = budget.maxBytes();
    Map<String, Object> forecast = new LinkedHashMap<>();
    forecast.put("half", millis(budget.loadTimePerRead(Math.max(1, max / 2))));
    forecast.put("now", millis(budget.loadTimePerRead(max)));
    forecast.put("twice", millis(budget.loadTimePerRead(Math.min(max, Long.MAX_VALUE / 2) * 2)));
    Map<String, Object> report = new LinkedHashMap<>();
    report.put("maxBytes", max);
    report.put("usedBytes", budget.usedBytes());
    report.put("loadMillisPerRead", forecast);
    return report;
  }

  private static Map<String, Object> memory(
      ManagedCache<?, ?> cache, long bytes, CacheStats stats) {
    Map<String, Object> memory = new LinkedHashMap<>();
    memory.put("bytes", bytes);
    memory.put("oversized", stats.oversizedEntries());
    ManagedCache.BudgetShare share = cache.budgetShare();
    if (share != null) {
      memory.put("shareBytes", share.bytes());
      memory.put("savedMillis", share.loadTimeSaved().toMillis());
    }
    return memory;
  }

  private static double millis(Duration time) {
    return (double) time.toNanos() / 1e6;
  }

  private static Map<String, Object> loads(CacheStats stats) {
    Map<String, Object> loads = new LinkedHashMap<>();
    loads.put("count", stats.loads());
    loads.put(
        "meanMillis",
        (double) stats.loadTime().toNanos() / 1e6 / (double) Math.max(1, stats.loads()));
    loads.put("failures", stats.loadFailures());
    loads.put("refreshes", stats.refreshes());
    loads.put("refreshFailures", stats.refreshFailures());
    loads.put("staleHits", stats.staleHits());
    loads.put("slowLoadStaleHits", stats.slowLoadStaleHits());
    loads.put("waitTimeouts", stats.waitTimeouts());
    return loads;
  }

  private static Map<String, Object> store(ManagedCache<?, ?> cache, CacheStats stats) {
    CacheStore store = cache.describe().store();
    Optional<String> problem = store == null ? Optional.empty() : store.problem();
    Map<String, Object> report = new LinkedHashMap<>();
    report.put("state", store == null ? "none" : problem.isEmpty() ? "available" : "degraded");
    problem.ifPresent(text -> report.put("problem", text));
    report.put("failures", stats.storeFailures());
    report.put("unreadable", stats.unreadableRecords());
    report.put("unstorable", stats.unstorableEntries());
    report.put("unstorableTypes", cache.unstorableTypes());
    return report;
  }

  private static Map<String, Object> advice(ManagedCache<?, ?> cache, Estimate estimate) {
    boolean sizedByMemory =
        cache.estimatedBytes().isPresent() && cache.describe().maxEntries() == Long.MAX_VALUE;
    Recommendation recommendation =
        sizedByMemory && estimate.sampledReads() >= estimate.readsNeeded()
            ? new Recommendation(
                "This cache's size follows from max-memory, so there is no max-entries to recommend. The estimates show what each number of entries would do.",
                "")
            : Recommendation.of(cache.name(), cache.describe().eviction(), cache.ttl(), estimate);
    Map<String, Object> advice = new LinkedHashMap<>();
    advice.put("sentence", recommendation.sentence());
    advice.put("yaml", recommendation.yaml());
    advice.put("sampledReads", estimate.sampledReads());
    if (estimate.sampledReads() >= estimate.readsNeeded()) {
      advice.put("sizes", estimate.sizes());
      advice.put("hitRatios", byName(estimate.hitRatios()));
      advice.put("missCauses", byName(estimate.missCauses()));
    }
    return advice;
  }

  private static <E extends Enum<E>> Map<String, Object> byName(Map<E, ?> values) {
    Map<String, Object> named = new LinkedHashMap<>();
    new TreeMap<>(values).forEach((constant, value) -> named.put(name(constant), value));
    return named;
  }
}
