package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.redis.cache.RedisCacheConfiguration;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.serializer.GenericJacksonJsonRedisSerializer;
import org.springframework.data.redis.serializer.RedisSerializationContext.SerializationPair;
import org.springframework.data.redis.serializer.RedisSerializer;

/**
 * Writes and reads of values through Redis, on one thread, beside Boot's RedisCacheManager with
 * Java serialization and with JSON. Our memory holds one entry, so that each read goes to Redis.
 * Every write waits for Redis's answer.
 */
final class ValueSpeed {
  private static final int KEYS = 200;

  private ValueSpeed() {}

  static void report(Options options) throws IOException {
    try (LocalRedis redis = new LocalRedis();
        ConfigurableApplicationContext plain = node(redis.port, "plain", "none");
        ConfigurableApplicationContext encrypted =
            node(redis.port, "encrypted", "a benchmark's secret");
        Report report =
            new Report(
                "Values through Redis, operations a second",
                "Value",
                "Operation",
                "Expiring Cache",
                "With a secret",
                "Boot, Java serialization",
                "Boot, JSON",
                "Ratio to the faster")) {
      var json = GenericJacksonJsonRedisSerializer.builder().enableUnsafeDefaultTyping().build();
      List<Cache> caches =
          List.of(
              Applications.cache(plain),
              Applications.cache(encrypted),
              boots(plain, "java", RedisSerializer.java()),
              boots(plain, "json", json));
      StoredValues.byName().forEach((name, value) -> measure(options, report, caches, name, value));
    }
  }

  private static ConfigurableApplicationContext node(int port, String name, String secret) {
    return Applications.start(
        Map.of(
            "spring.application.name",
            name,
            "spring.data.redis.host",
            "127.0.0.1",
            "spring.data.redis.port",
            port,
            "expiring-cache.secret",
            secret,
            "expiring-cache.allowed-packages",
            ValueSpeed.class.getPackageName(),
            "expiring-cache.redis.timeout",
            "5s",
            "expiring-cache.defaults.store",
            "redis",
            "expiring-cache.defaults.ttl",
            Subject.TTL,
            "expiring-cache.defaults.eviction",
            "fifo",
            "expiring-cache.defaults.max-entries",
            1),
        DataRedisAutoConfiguration.class,
        ExpiringCacheAutoConfiguration.class);
  }

  private static Cache boots(ApplicationContext node, String name, RedisSerializer<Object> codec) {
    RedisCacheWriter writer =
        RedisCacheWriter.create(
            node.getBean(RedisConnectionFactory.class), options -> options.immediateWrites());
    return requireNonNull(
        RedisCacheManager.builder(writer)
            .cacheDefaults(
                RedisCacheConfiguration.defaultCacheConfig()
                    .entryTtl(Subject.TTL)
                    .serializeValuesWith(SerializationPair.fromSerializer(codec)))
            .build()
            .getCache(name));
  }

  /** The caches take short turns, so that a slow moment of the machine hits them alike. */
  private static void measure(
      Options options, Report report, List<Cache> caches, String name, Object value) {
    int keys = options.quick() ? 5 : KEYS;
    int turns = options.quick() ? 2 : 20 * options.rounds();
    Map<Cache, List<Double>> writes = new LinkedHashMap<>();
    Map<Cache, List<Double>> reads = new LinkedHashMap<>();
    for (int turn = 0; turn < turns; turn++) {
      for (Cache cache : caches) {
        double written = perSecond(keys, key -> cache.put(key, value));
        double read = perSecond(keys, key -> requireNonNull(cache.get(key)));
        StoredValues.check(value, cache.get(0L, Object.class));
        // The first half warms up.
        if (turn >= turns / 2) {
          writes.computeIfAbsent(cache, any -> new ArrayList<>()).add(written);
          reads.computeIfAbsent(cache, any -> new ArrayList<>()).add(read);
        }
      }
    }
    report.row(name, "read", cells(reads));
    report.row(name, "write", cells(writes));
  }

  private static double perSecond(int keys, LongConsumer operation) {
    long start = System.nanoTime();
    LongStream.range(0, keys).forEach(operation);
    return keys * 1e9 / (double) (System.nanoTime() - start);
  }

  private static List<Double> cells(Map<Cache, List<Double>> scores) {
    List<Double> cells = new ArrayList<>(scores.values().stream().map(Report::median).toList());
    cells.add(cells.get(0) / Math.max(cells.get(2), cells.get(3)));
    return cells;
  }
}
