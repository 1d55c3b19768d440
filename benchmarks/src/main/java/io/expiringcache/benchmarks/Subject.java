package io.expiringcache.benchmarks;

import com.github.benmanes.caffeine.cache.Caffeine;
import io.expiringcache.ExpiringCache;
import io.expiringcache.spring.ExpiringCacheAutoConfiguration;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.LongSupplier;
import org.cache2k.Cache2kBuilder;
import org.cache2k.extra.spring.SpringCache2kCache;
import org.springframework.cache.Cache;
import org.springframework.cache.caffeine.CaffeineCache;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.context.ConfigurableApplicationContext;

/** The caches that are compared. Each has a size bound, a TTL of ten minutes and statistics. */
public enum Subject {
  ADAPTIVE("Adaptive"),
  COARSE("Adaptive, coarse"),
  ADVISED("Adaptive, with advice"),
  FIFO("FIFO"),
  LRU("LRU"),
  LFU("LFU"),
  CAFFEINE("Caffeine"),
  CACHE2K("cache2k"),
  EHCACHE("Ehcache"),

  /** No bound, TTL or statistics: the limit for the others. */
  MAP("ConcurrentHashMap");

  static final Duration TTL = Duration.ofMinutes(10);

  final String label;

  Subject(String label) {
    this.label = label;
  }

  static List<String> labels(List<Subject> subjects) {
    return subjects.stream().map(subject -> subject.label).toList();
  }

  /** A strict cache evicts before a put returns, so that it gains nothing by passing its bound. */
  Open open(int bound, boolean strict) {
    return switch (this) {
      case CAFFEINE -> caffeine(bound, strict);
      case CACHE2K -> cache2k(bound, strict);
      case EHCACHE -> EhcacheAdapter.onHeap(bound);
      case MAP -> {
        ConcurrentMapCache map = new ConcurrentMapCache("items");
        yield new Open(map, () -> map.getNativeCache().size(), () -> {});
      }
      default -> ours(bound);
    };
  }

  private Open ours(int bound) {
    ConfigurableApplicationContext context =
        Applications.start(
            Map.of(
                "expiring-cache.clock",
                this == COARSE ? "coarse" : "exact",
                "expiring-cache.defaults.eviction",
                this == COARSE || this == ADVISED ? "adaptive" : name(),
                "expiring-cache.defaults.advice",
                this == ADVISED,
                "expiring-cache.defaults.max-entries",
                bound,
                "expiring-cache.defaults.ttl",
                TTL),
            ExpiringCacheAutoConfiguration.class);
    Cache cache = Applications.cache(context);
    return new Open(cache, ((ExpiringCache<?, ?>) cache.getNativeCache())::size, context::close);
  }

  private static Open caffeine(int bound, boolean strict) {
    Caffeine<Object, Object> builder =
        Caffeine.newBuilder().maximumSize(bound).expireAfterWrite(TTL).recordStats();
    var cache = (strict ? builder.executor(Runnable::run) : builder).build();
    return new Open(new CaffeineCache("items", cache), cache::estimatedSize, () -> {});
  }

  private static Open cache2k(int bound, boolean strict) {
    var cache =
        Cache2kBuilder.of(Object.class, Object.class)
            .entryCapacity(bound)
            .expireAfterWrite(TTL)
            .strictEviction(strict)
            .permitNullValues(true)
            .build();
    return new Open(new SpringCache2kCache(cache), () -> cache.asMap().size(), cache::close);
  }

  /** A running cache. */
  record Open(Cache cache, LongSupplier size, Runnable closer) implements AutoCloseable {
    @Override
    public void close() {
      closer.run();
    }
  }
}
