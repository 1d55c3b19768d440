package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheRegistry;
import io.expiringcache.CacheStats;
import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ticker;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.FileSystemUtils;

/** One or two nodes of an application that has every feature switched on. */
final class Deployment implements AutoCloseable {
  /** Its few small values stay below the least share of the budget, so it never has to evict. */
  static final String SMALL = "small";

  static final String LARGE = "large";
  static final List<String> CACHES = List.of(SMALL, LARGE, "other");
  static final long BUDGET = 512 << 10;

  // Time passes in whole hours. A store's clock starts from the wall clock, and so is seconds off.
  static final Duration TTL = Duration.ofMinutes(330);
  static final Duration REFRESH_AFTER = Duration.ofMinutes(150);
  static final Duration STALE_IF_ERROR = Duration.ofHours(4);

  private static final String MARKER = "marker";

  enum Kind {
    MEMORY(1, "defaults.store=memory"),
    DISK(1, "defaults.store=disk"),
    REDIS(2, "defaults.store=redis"),
    BROADCAST(2, "defaults.broadcast=true");

    final int nodes;
    final String setting;

    Kind(int nodes, String setting) {
      this.nodes = nodes;
      this.setting = setting;
    }

    boolean storesValues() {
      return this == DISK || this == REDIS;
    }
  }

  final Kind kind;
  final ManualTicker ticker = new ManualTicker();
  private final Path folder;
  private final ItemService.Origin origin;
  private final ExpiringCacheCustomizer customizer;
  private final List<String> arguments = new ArrayList<>();
  private final List<RedisFixture.Node> nodes = new ArrayList<>();
  private final RedisProcess redis;

  Deployment(
      Kind kind,
      Path folder,
      ItemService.Origin origin,
      ExpiringCacheCustomizer customizer,
      String... settings)
      throws IOException {
    this.kind = kind;
    this.folder = Files.createTempDirectory(folder, "deployment");
    this.origin = origin;
    this.customizer = customizer;
    Stream.concat(
            Stream.of(settings),
            Stream.of(
                kind.setting,
                "max-memory=" + BUDGET + "B",
                "transaction-aware=true",
                "defaults.copy-on-read=true",
                "defaults.ttl=" + TTL,
                "defaults.refresh-after=" + REFRESH_AFTER,
                "defaults.stale-if-error=" + STALE_IF_ERROR,
                "secret=" + (kind.storesValues() ? "a-secret-for-this-test" : "none"),
                "disk.path=" + this.folder,
                "redis.key-prefix=shop",
                "redis.timeout=20s"))
        .forEach(each -> arguments.add("--expiring-cache." + each));
    arguments.add("--spring.cache.cache-names=" + String.join(",", CACHES));
    redis = kind.nodes == 1 ? null : new RedisProcess(this.folder, "save \"\"\nrdbcompression no");
    try {
      while (nodes.size() < kind.nodes) {
        nodes.add(start());
      }
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  private RedisFixture.Node start() {
    SpringApplicationBuilder application =
        new SpringApplicationBuilder(ExpiringCacheAutoConfiguration.class)
            .web(WebApplicationType.NONE)
            .bannerMode(Banner.Mode.OFF)
            .logStartupInfo(false)
            .registerShutdownHook(false)
            .initializers(context -> addBeans((GenericApplicationContext) context));
    if (redis != null) {
      application.properties(
          "spring.data.redis.host=127.0.0.1", "spring.data.redis.port=" + redis.port);
      Stream.of(
              "org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration",
              "org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration")
          .filter(name -> ClassUtils.isPresent(name, null))
          .forEach(name -> application.sources(ClassUtils.resolveClassName(name, null)));
    }
    var node = new RedisFixture.Node(application.run(arguments.toArray(String[]::new)));
    return redis == null ? node : node.connected();
  }

  private void addBeans(GenericApplicationContext context) {
    context.registerBean(Ticker.class, () -> ticker);
    context.registerBean(ExpiringCacheCustomizer.class, () -> customizer);
    context.registerBean(
        "cacheOfTheService",
        CacheResolver.class,
        () ->
            call -> {
              String own = ((ItemService) call.getTarget()).cache();
              String name = call.getOperation().getCacheNames().stream().findAny().orElse(own);
              return List.of(Contexts.cache(context, name));
            });
    CACHES.forEach(
        name -> context.registerBean(name, ItemService.class, () -> new ItemService(name, origin)));
  }

  ItemService service(int node, String cache) {
    return nodes.get(node).context().getBean(cache, ItemService.class);
  }

  ExpiringCache<Object, Object> cache(int node, String name) {
    return nodes.get(node).cache(name);
  }

  CacheRegistry registry(int node) {
    return nodes.get(node).context().getBean(CacheRegistry.class);
  }

  /** Adds up a count over all caches and nodes. */
  long total(ToLongFunction<CacheStats> count) {
    return nodes.stream()
        .flatMap(node -> CACHES.stream().map(name -> node.cache(name).stats()))
        .mapToLong(count)
        .sum();
  }

  /** Returns once the other node has applied what this one has sent, since messages keep order. */
  void deliverMessagesOf(int node) {
    for (String name : redis == null ? List.<String>of() : CACHES) {
      ExpiringCache<Object, Object> other = cache(1 - node, name);
      other.get(MARKER, key -> "");
      cache(node, name).remove(MARKER);
      while (other.remainingTtl(MARKER).isPresent()) {
        assertThat(Thread.currentThread().isInterrupted()).as("timed out").isFalse();
        LockSupport.parkNanos(50_000);
      }
    }
  }

  void restart() {
    // The file learns from a write how far the manual ticker has run ahead of the wall clock.
    CACHES.forEach(name -> cache(0, name).put(MARKER, ""));
    nodes.remove(0).close();
    nodes.add(start());
  }

  void assertStoreIsSoundAndSealed() throws IOException {
    assertThat(total(CacheStats::storeFailures)).as("store failures").isZero();
    assertThat(total(CacheStats::unreadableRecords)).as("unreadable values").isZero();
    assertThat(total(CacheStats::unstorableEntries)).as("unstorable values").isZero();
    if (redis != null) {
      assertThat(redis.command("SAVE")).isEqualTo("OK");
    }
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.filter(Files::isRegularFile).toList()) {
        assertThat(
                Files.readString(file, StandardCharsets.ISO_8859_1)
                    .contains(ItemService.Item.PRIVATE))
            .as("a readable value in %s", file)
            .isFalse();
      }
    }
  }

  @Override
  public void close() throws IOException {
    try (redis) {
      nodes.forEach(RedisFixture.Node::close);
    }
    FileSystemUtils.deleteRecursively(folder);
  }
}
