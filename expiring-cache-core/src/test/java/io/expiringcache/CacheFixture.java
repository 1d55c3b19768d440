package io.expiringcache;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;

/** Builds caches on a manual ticker, records removals, and checks invariants after each test. */
abstract class CacheFixture {
  static final Duration MINUTE = Duration.ofMinutes(1);

  /** Wraps around in the second minute of every test. */
  final ManualTicker ticker = new ManualTicker(Long.MAX_VALUE - TimeUnit.SECONDS.toNanos(90));

  final List<String> removals = Collections.synchronizedList(new ArrayList<>());
  private final List<ExpiringCache<?, ?>> built = new ArrayList<>();

  CacheBuilder<Object, Object> builder() {
    return ExpiringCache.builder()
        .ticker(ticker)
        .removalListener((key, value, cause) -> removals.add(key + "=" + value + " " + cause));
  }

  ExpiringCache<Object, Object> cache() {
    return cache(builder -> builder);
  }

  ExpiringCache<Object, Object> cache(UnaryOperator<CacheBuilder<Object, Object>> settings) {
    ExpiringCache<Object, Object> cache = settings.apply(builder()).build();
    built.add(cache);
    return cache;
  }

  void pass(long minutes) {
    ticker.advance(Duration.ofMinutes(minutes));
  }

  static Ttl minutes(long minutes) {
    return Ttl.of(Duration.ofMinutes(minutes));
  }

  static void fill(ExpiringCache<Object, Object> cache, int from, int to) {
    IntStream.range(from, to).forEach(i -> cache.put(i, i));
  }

  @AfterEach
  void checkInvariants() {
    built.forEach(Invariants::check);
    built.forEach(ExpiringCache::close);
  }
}
