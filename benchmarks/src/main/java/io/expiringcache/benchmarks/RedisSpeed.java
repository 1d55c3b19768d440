package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.connection.RedisConnectionFactory;

/** Reads and evicts beside Boot's RedisCacheManager, and the lag of an evict between two nodes. */
final class RedisSpeed {
  private static final int KEYS = 2000;

  private RedisSpeed() {}

  /** What is cached. It is serializable for Boot's default codec. */
  record Product(long id, String name, BigDecimal price, List<String> tags)
      implements java.io.Serializable {}

  static void report(Options options) throws IOException {
    try (LocalRedis redis = new LocalRedis();
        ConfigurableApplicationContext first = node(redis.port);
        ConfigurableApplicationContext second = node(redis.port)) {
      reads(options, first);
      lag(options, Applications.cache(first), Applications.cache(second));
      RedisEvicts.report(options, first);
    }
  }

  private static ConfigurableApplicationContext node(int port) {
    return Applications.start(
        Map.of(
            "spring.application.name",
            "benchmark",
            "spring.data.redis.host",
            "127.0.0.1",
            "spring.data.redis.port",
            port,
            "expiring-cache.allowed-packages",
            Product.class.getPackageName(),
            "expiring-cache.redis.timeout",
            "5s",
            "expiring-cache.defaults.store",
            "redis",
            "expiring-cache.defaults.ttl",
            Subject.TTL,
            "expiring-cache.caches.small.max-entries",
            1),
        DataRedisAutoConfiguration.class,
        ExpiringCacheAutoConfiguration.class);
  }

  private static void reads(Options options, ApplicationContext node) {
    CacheManager boots =
        RedisCacheManager.builder(node.getBean(RedisConnectionFactory.class))
            .cacheDefaults(RedisCacheConfiguration.defaultCacheConfig().entryTtl(Subject.TTL))
            .build();
    List<Cache> caches =
        List.of(
            Applications.cache(node),
            requireNonNull(node.getBean(CacheManager.class).getCache("small")),
            requireNonNull(boots.getCache("items")));
    List<List<Double>> scores = List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());
    caches.forEach(
        cache ->
            LongStream.range(0, KEYS)
                .forEach(
                    id ->
                        cache.put(
                            id, new Product(id, "kettle", BigDecimal.TEN, List.of("new", "red")))));
    int turns = options.quick() ? 2 : 20 * options.rounds();
    for (int turn = 0; turn < turns; turn++) {
      for (int i = 0; i < caches.size(); i++) {
        int reads = i == 0 ? 100 * KEYS : KEYS;
        long start = System.nanoTime();
        for (long id = 0; id < reads; id++) {
          requireNonNull(caches.get(i).get(id % KEYS));
        }
        scores.get(i).add(reads * 1e9 / (double) (System.nanoTime() - start));
      }
    }
    // The first half warms up.
    List<Double> medians =
        scores.stream().map(all -> Report.median(all.subList(turns / 2, turns))).toList();
    try (Report report =
        new Report(
            "Redis reads a second", "Read", "Expiring Cache", "RedisCacheManager", "Ratio")) {
      report.row("hot", medians.get(0), medians.get(2), medians.get(0) / medians.get(2));
      report.row("misses memory", medians.get(1), medians.get(2), medians.get(1) / medians.get(2));
    }
  }

  /** From just before the evict is called until the other node's memory has dropped the entry. */
  @SuppressWarnings("unchecked") // The starter's caches are of objects.
  private static void lag(Options options, Cache writer, Cache reader) {
    ExpiringCache<Object, Object> memory = (ExpiringCache<Object, Object>) reader.getNativeCache();
    double[] millis = new double[options.quick() ? 20 : 3000];
    for (int i = 0; i < millis.length; i++) {
      String key = "lag" + i;
      reader.get(key, () -> "value");
      long start = System.nanoTime();
      writer.evict(key);
      while (memory.remainingTtl(key).isPresent()) {
        LockSupport.parkNanos(10_000);
      }
      millis[i] = (double) (System.nanoTime() - start) / 1e6;
    }
    Arrays.sort(millis);
    try (Report report = new Report("Invalidation lag, ms", "Median", "p99", "Longest")) {
      report.row(
          millis[millis.length / 2], millis[millis.length * 99 / 100], millis[millis.length - 1]);
    }
  }
}
