package io.expiringcache.spring.internal.actuator;

import io.expiringcache.CacheStats;
import io.expiringcache.CacheStore;
import io.expiringcache.RemovalCause;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.SizingEstimator.Estimate;
import io.expiringcache.spring.internal.annotation.CacheAnnotationValidator;
import io.expiringcache.spring.internal.cache.ConfiguredCaches;
import io.expiringcache.spring.internal.cache.SizingEstimators;
import io.expiringcache.spring.internal.settings.RunningCache;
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
    Recommendation recommendation =
        Recommendation.of(cache.name(), cache.describe().eviction(), cache.ttl(), estimate);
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
