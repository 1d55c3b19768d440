package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.infra.BenchmarkParams;
import org.openjdk.jmh.runner.RunnerException;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/** Every kind of call that an application makes, with the exact clock and default settings. */
@State(Scope.Benchmark)
@SuppressWarnings("NullAway.Init") // JMH sets the parameter, and calls the set-up.
public class Annotations {
  private static final int BOUND = 2 * Keys.COUNT;

  /** Who answers the annotation. */
  public enum Provider {
    OURS,
    CAFFEINE
  }

  private final Long[] keys = Keys.skewed();
  private final Long[] mixedKeys = Keys.logUniform(32 * BOUND);
  private final Items.User[] users =
      Stream.of(keys).map(Items.User::new).toArray(Items.User[]::new);

  @Param public Provider subject;

  private ConfigurableApplicationContext context;
  private Items items;
  private Cache cache;

  static void report(Options options) throws RunnerException {
    table(options, "Simple hits", List.of(1), "defaultKey", "namedKey", "propertyKey");
    table(
        options,
        "Other hits",
        List.of(1),
        "twoParameters",
        "concatenation",
        "literal",
        "list",
        "condition",
        "conditionSync",
        "keyGenerator",
        "resolver",
        "namedManager");
    table(
        options,
        "Misses and writes",
        List.of(1, 2),
        "miss",
        "missSync",
        "mixed",
        "mixedSync",
        "unless",
        "put",
        "evict");
    table(options, "Spring's Cache", List.of(1, 2, 8), "loaderHit", "loaderMiss", "readWrite");
    table(
        options.twice(),
        "Other forms",
        List.of(1),
        "twoCaches",
        "varargs",
        "putAndEvict",
        "twoEvicts",
        "futureMiss");
  }

  private static void table(Options options, String title, List<Integer> threads, String... calls)
      throws RunnerException {
    try (Report report =
        new Report(
            title + ", millions of calls a second",
            "Call",
            "Threads",
            "Expiring Cache",
            "Caffeine",
            "Ratio")) {
      double logs = 0;
      for (String call : calls) {
        for (int count : threads) {
          List<Double> scores =
              Jmh.measure(options, Annotations.class, call, count, List.of(Provider.values()));
          report.row(call, count, scores, scores.get(0) / scores.get(1));
          logs += Math.log(scores.get(0) / scores.get(1));
        }
      }
      report.row("**Geometric mean**", "", "", "", Math.exp(logs / calls.length / threads.size()));
    }
  }

  @Setup
  public void fill(BenchmarkParams benchmark) {
    context =
        Applications.start(
            Map.of(
                "expiring-cache.defaults.max-entries",
                BOUND,
                "expiring-cache.defaults.ttl",
                Subject.TTL),
            Items.class,
            Helpers.class,
            subject == Provider.CAFFEINE
                ? WithCaffeine.class
                : ExpiringCacheAutoConfiguration.class);
    // Caffeine serves a future only in this mode, which would slow its other rows.
    context
        .getBeanProvider(CaffeineCacheManager.class)
        .ifAvailable(
            manager -> manager.setAsyncCacheMode(benchmark.getBenchmark().endsWith("futureMiss")));
    items = context.getBean(Items.class);
    cache = Applications.cache(context);
    Stream.of(keys).forEach(items::find);
  }

  @TearDown
  public void close() {
    long calls = items.calls();
    context.close();
    if (calls > Keys.COUNT) {
      throw new IllegalStateException("Not every call was a hit");
    }
  }

  private Long hot(Speed.Position position) {
    return keys[(int) position.next++ & Keys.MASK];
  }

  private Long any(Speed.Position position) {
    // Far apart, so that one thread does not find what the other has just loaded.
    long start = (position.next >>> 28) * (mixedKeys.length / 3);
    return mixedKeys[(int) (start + position.next++) & (mixedKeys.length - 1)];
  }

  @Benchmark
  public Long defaultKey(Speed.Position position) {
    return items.defaultKey(hot(position));
  }

  @Benchmark
  public Long namedKey(Speed.Position position) {
    return items.namedKey(hot(position));
  }

  @Benchmark
  public Long propertyKey(Speed.Position position) {
    return items.propertyKey(users[(int) position.next++ & Keys.MASK]);
  }

  @Benchmark
  public Long twoParameters(Speed.Position position) {
    return items.twoParameters("eu", hot(position));
  }

  @Benchmark
  public Long concatenation(Speed.Position position) {
    return items.concatenation("eu", hot(position));
  }

  @Benchmark
  public Long literal(Speed.Position position) {
    return items.literal(hot(position));
  }

  @Benchmark
  public Long list(Speed.Position position) {
    return items.list(hot(position));
  }

  @Benchmark
  public Long condition(Speed.Position position) {
    return items.condition(hot(position));
  }

  @Benchmark
  public Long conditionSync(Speed.Position position) {
    return items.conditionSync(hot(position));
  }

  @Benchmark
  public Long keyGenerator(Speed.Position position) {
    return items.keyGenerator(hot(position));
  }

  @Benchmark
  public Long resolver(Speed.Position position) {
    return items.resolver(hot(position));
  }

  @Benchmark
  public Long namedManager(Speed.Position position) {
    return items.namedManager(hot(position));
  }

  @Benchmark
  public Long miss(Speed.Position position) {
    return items.find(position.next++);
  }

  @Benchmark
  public Long missSync(Speed.Position position) {
    return items.findSync(position.next++);
  }

  @Benchmark
  public Long mixed(Speed.Position position) {
    return items.find(any(position));
  }

  @Benchmark
  public Long mixedSync(Speed.Position position) {
    return items.findSync(any(position));
  }

  @Benchmark
  public Long unless(Speed.Position position) {
    return items.findUnless(any(position));
  }

  @Benchmark
  public Long put(Speed.Position position) {
    return items.put(hot(position));
  }

  /** Each key is put first, or there would soon be nothing to evict. */
  @Benchmark
  public Long evict(Speed.Position position) {
    Long key = hot(position);
    cache.put(key, key);
    return items.evict(key);
  }

  @Benchmark
  public @Nullable Long loaderHit(Speed.Position position) {
    Long key = hot(position);
    return cache.get(key, () -> items.defaultKey(-key));
  }

  @Benchmark
  public @Nullable Long loaderMiss(Speed.Position position) {
    Long key = position.next++;
    return cache.get(key, () -> key);
  }

  /** Three reads to one overwrite. */
  @Benchmark
  public @Nullable Object readWrite(Speed.Position position) {
    boolean writes = (position.next & 3) == 0;
    Long key = hot(position);
    if (writes) {
      cache.put(key, key);
      return key;
    }
    return requireNonNull(cache.get(key)).get();
  }

  @Benchmark
  public Long twoCaches(Speed.Position position) {
    return items.twoCaches(hot(position));
  }

  @Benchmark
  public Long varargs(Speed.Position position) {
    return items.varargs(hot(position), 1L);
  }

  /** One of the two keys is put first, as for a single evict. */
  @Benchmark
  public Long twoEvicts(Speed.Position position) {
    Long key = hot(position);
    cache.put(key, key);
    return items.twoEvicts(key);
  }

  @Benchmark
  public Long putAndEvict(Speed.Position position) {
    return items.putAndEvict(hot(position));
  }

  @Benchmark
  public Long futureMiss(Speed.Position position) {
    return items.findLater(position.next++).join();
  }

  /** A key generator and a resolver, as applications write them. */
  static class Helpers {
    @Bean
    KeyGenerator methodAndId() {
      return (target, method, arguments) -> new SimpleKey(method.getName(), arguments[0]);
    }

    @Bean
    CacheResolver byName(CacheManager manager) {
      return call -> call.getOperation().getCacheNames().stream().map(manager::getCache).toList();
    }
  }

  /** The manager that Boot makes from spring.cache.caffeine.spec. */
  @EnableCaching
  static class WithCaffeine {
    @Bean
    CaffeineCacheManager cacheManager() {
      CaffeineCacheManager manager = new CaffeineCacheManager();
      manager.setCacheSpecification("maximumSize=" + BOUND + ",expireAfterWrite=10m,recordStats");
      return manager;
    }
  }
}
