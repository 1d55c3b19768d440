package io.expiringcache.benchmarks;

import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.runner.RunnerException;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/** Hits on {@code @Cacheable} methods, with the exact clock. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameter, and calls the set-up.
public class Annotations {
  /** Who answers the annotation. */
  public enum Provider {
    OURS,
    OURS_WITHOUT_FAST_PATH,
    CAFFEINE
  }

  private final Long[] keys = Keys.skewed();
  private final User[] users = Stream.of(keys).map(User::new).toArray(User[]::new);

  @Param public Provider subject;

  private ConfigurableApplicationContext context;
  private Items items;

  static void report(Options options) throws RunnerException {
    try (Report report =
        new Report(
            "Millions of @Cacheable hits a second, one thread",
            "Key",
            "Expiring Cache",
            "Fast path off",
            "Caffeine",
            "Ratio")) {
      for (String key : List.of("defaultKey", "namedKey", "propertyKey")) {
        List<Double> scores =
            Jmh.measure(options, Annotations.class, key, 1, List.of(Provider.values()));
        report.row(key, scores, scores.get(0) / scores.get(2));
      }
    }
  }

  @Setup
  public void fill() {
    Map<String, Object> settings =
        Map.of(
            "expiring-cache.fast-path",
            subject == Provider.OURS,
            "expiring-cache.defaults.max-entries",
            Keys.COUNT,
            "expiring-cache.defaults.ttl",
            Subject.TTL);
    context =
        Applications.start(
            settings,
            Items.class,
            subject == Provider.CAFFEINE
                ? WithCaffeine.class
                : ExpiringCacheAutoConfiguration.class);
    items = context.getBean(Items.class);
    Stream.of(keys).forEach(items::defaultKey);
  }

  @TearDown
  public void close() {
    long calls = items.calls();
    context.close();
    if (calls > Keys.COUNT) {
      throw new IllegalStateException("Not every call was a hit");
    }
  }

  @Benchmark
  public Long defaultKey(Speed.Position position) {
    return items.defaultKey(keys[(int) position.next++ & Keys.MASK]);
  }

  @Benchmark
  public Long namedKey(Speed.Position position) {
    return items.namedKey(keys[(int) position.next++ & Keys.MASK]);
  }

  @Benchmark
  public Long propertyKey(Speed.Position position) {
    return items.propertyKey(users[(int) position.next++ & Keys.MASK]);
  }

  /** An argument that holds the key. */
  public record User(Long id) {}

  /** The cached bean. */
  public static class Items {
    private long calls;

    @Cacheable("items")
    public Long defaultKey(Long id) {
      calls++;
      return id;
    }

    @Cacheable(cacheNames = "items", key = "#id")
    public Long namedKey(Long id) {
      return defaultKey(id);
    }

    @Cacheable(cacheNames = "items", key = "#user.id")
    public Long propertyKey(User user) {
      return defaultKey(user.id());
    }

    public long calls() {
      return calls;
    }
  }

  /** The manager that Boot makes from spring.cache.caffeine.spec. */
  @EnableCaching
  static class WithCaffeine {
    @Bean
    CaffeineCacheManager cacheManager() {
      CaffeineCacheManager manager = new CaffeineCacheManager("items");
      manager.setCacheSpecification(
          "maximumSize=" + Keys.COUNT + ",expireAfterWrite=10m,recordStats");
      return manager;
    }
  }
}
