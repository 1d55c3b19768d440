package io.expiringcache.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.expiringcache.ExpiringCache;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.LongStream;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.data.redis.cache.RedisCacheManager;
import org.springframework.data.redis.cache.RedisCacheWriter;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.ReturnType;

/** A bulk evict, and a clear beside many keys of other applications. A second node listens. */
final class RedisEvicts {
  private RedisEvicts() {}

  static void report(Options options, ApplicationContext node) {
    RedisConnectionFactory redis = node.getBean(RedisConnectionFactory.class);
    Cache ours = Applications.cache(node);
    Cache boots =
        requireNonNull(
            RedisCacheManager.builder(
                    RedisCacheWriter.create(redis, writer -> writer.immediateWrites()))
                .build()
                .getCache("items"));
    try (Report report =
        new Report(
            "Redis invalidations, ms",
            "Operation",
            "Expiring Cache",
            "RedisCacheManager",
            "Times as fast")) {
      int count = options.quick() ? 2000 : 200_000;
      List<Double> bulk = new ArrayList<>();
      for (int round = 0; round <= options.rounds(); round++) {
        bulk.add(bulkEvict(redis, ours, count));
      }
      boots.clear();
      fill(redis, "items::", "", count);
      double loop = millis(() -> LongStream.range(0, count).forEach(boots::evict));
      row(
          report,
          "invalidate " + count + " keys",
          Report.median(bulk.subList(1, bulk.size())),
          loop);

      int others = options.quick() ? 1000 : 1_000_000;
      fill(redis, "other:", "", others);
      int turns = options.quick() ? 2 : 400;
      row(
          report,
          "invalidate one key",
          median(turns, ours, () -> ours.evict(1L)),
          median(turns, boots, () -> boots.evict(1L)));
      row(
          report,
          "clear beside " + others + " other keys",
          median(turns, ours, ours::clear),
          median(options.quick() ? 2 : 6, boots, boots::clear));
    }
  }

  @SuppressWarnings("unchecked") // The starter's caches are of objects.
  private static double bulkEvict(RedisConnectionFactory redis, Cache cache, int count) {
    fill(redis, "benchmark::items:", "L", count);
    List<Long> keys = LongStream.range(0, count).boxed().toList();
    double millis =
        millis(() -> ((ExpiringCache<Object, Object>) cache.getNativeCache()).removeAll(keys));
    try (RedisConnection connection = redis.getConnection()) {
      if (!requireNonNull(connection.keyCommands().keys("benchmark::items:*L".getBytes(UTF_8)))
          .isEmpty()) {
        throw new IllegalStateException("Not every invalidation had arrived");
      }
    }
    return millis;
  }

  private static void row(Report report, String operation, double ours, double theirs) {
    report.row(
        operation,
        String.format(Locale.ROOT, "%.3f", ours),
        String.format(Locale.ROOT, "%.3f", theirs),
        theirs / ours);
  }

  /** The first half warms up. */
  private static double median(int turns, Cache cache, Runnable operation) {
    List<Double> times = new ArrayList<>();
    for (int turn = 0; turn < turns; turn++) {
      cache.put(1L, "value");
      times.add(millis(operation));
    }
    return Report.median(times.subList(turns / 2, turns));
  }

  private static double millis(Runnable operation) {
    long start = System.nanoTime();
    operation.run();
    return (double) (System.nanoTime() - start) / 1e6;
  }

  /** In small scripts, since a long one would look like an outage. */
  private static void fill(RedisConnectionFactory redis, String before, String after, int count) {
    try (RedisConnection connection = redis.getConnection()) {
      for (int from = 0; from < count; from += 10_000) {
        String script =
            "for i = %d, %d do redis.call('HSET', '%s' .. i .. '%s', 'until', 0) end return 1"
                .formatted(from, Math.min(count, from + 10_000) - 1, before, after);
        connection.scriptingCommands().eval(script.getBytes(UTF_8), ReturnType.INTEGER, 0);
      }
    }
  }
}
