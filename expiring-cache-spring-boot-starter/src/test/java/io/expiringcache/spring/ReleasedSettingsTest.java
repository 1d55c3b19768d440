package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.WebApplicationType.SERVLET;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ManualTicker;
import io.expiringcache.RemovalListener;
import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.support.PathMatchingResourcePatternResolver;
import org.springframework.scheduling.config.IntervalTask;
import org.springframework.scheduling.config.ScheduledTaskHolder;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.util.unit.DataSize;
import tools.jackson.databind.json.JsonMapper;

/**
 * The settings of the first release, as commit 5514c27 took and showed them. A later release may
 * add to them, but not drop or rename one.
 */
class ReleasedSettingsTest extends RedisFixture {

  /** A cache's key, what the endpoint shows without it, and a value that it shows as written. */
  private record Key(String name, String usual, String other) {}

  private static final List<Key> FOR_EACH_CACHE =
      List.of(
          new Key("ttl", "5m", "7m"),
          new Key("max-entries", "10000", "unbounded"),
          new Key("eviction", "adaptive", "lfu"),
          new Key("time-to-idle", "none", "3m"),
          new Key("soft-values", "false", "true"),
          new Key("cache-nulls", "true", "false"),
          new Key("null-ttl", "none", "20s"),
          new Key("jitter", "0.0", "0.25"),
          new Key("refresh-after", "none", "2m"),
          new Key("stale-if-error", "none", "1h"),
          new Key("store", "memory", "redis"),
          new Key("version", "1", "2b"),
          new Key("broadcast", "false", "true"),
          new Key("advice", "false", "true"));

  private static final List<String> FOR_THE_APPLICATION =
      List.of(
          "enabled",
          "enable-caching",
          "create-missing",
          "transaction-aware",
          "fast-path",
          "clock",
          "tiers",
          "caches",
          "allowed-packages",
          "disk.path",
          "disk.max-size",
          "redis.key-prefix",
          "redis.timeout",
          "sweep.interval",
          "sweep.strategy",
          "sweep.sample-size",
          "sweep.repeat-above",
          "sweep.max-rounds");

  @Test
  void eachIsInTheMetadata() throws IOException {
    List<String> listed = new ArrayList<>();
    for (var file :
        new PathMatchingResourcePatternResolver()
            .getResources("classpath*:META-INF/spring-configuration-metadata.json")) {
      listed.addAll(
          new JsonMapper()
              .readTree(file.getContentAsByteArray())
              .path("properties")
              .findValuesAsString("name"));
    }
    assertThat(listed.stream().filter(name -> name.startsWith("expiring-cache.")))
        .containsAll(
            Stream.concat(
                    FOR_THE_APPLICATION.stream(),
                    FOR_EACH_CACHE.stream().map(key -> "defaults." + key.name()))
                .map(name -> "expiring-cache." + name)
                .toList());
  }

  /** Each key is set on a cache that is named after it. */
  @Test
  void aCachesOwnKeysShowInTheEndpoint() throws Exception {
    WebApp app =
        web(
            FOR_EACH_CACHE.stream()
                .map(key -> "caches." + key.name() + "." + key.name() + "=" + key.other()));
    app.cache("plain");
    for (Key key : FOR_EACH_CACHE) {
      assertThat(shown(app, "plain", key)).as(key.name()).isEqualTo(key.usual());
      assertThat(shown(app, key.name(), key)).as(key.name()).isEqualTo(key.other());
    }
  }

  /** In two applications, since some of the keys exclude each other. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theDefaultsShowInTheEndpoint(boolean first) throws Exception {
    List<Key> keys =
        FOR_EACH_CACHE.stream()
            .filter(key -> List.of("time-to-idle", "cache-nulls").contains(key.name()) == first)
            .toList();
    WebApp app = web(keys.stream().map(key -> "defaults." + key.name() + "=" + key.other()));
    app.cache("a");
    for (Key key : keys) {
      assertThat(shown(app, "a", key)).as(key.name()).isEqualTo(key.other());
    }
  }

  private WebApp web(Stream<String> settings) throws IOException {
    return own(
        new WebApp(
            SERVLET,
            Stream.concat(
                    Stream.of(
                        WebApp.EXPOSED,
                        "spring.application.name=shop",
                        "spring.data.redis.host=127.0.0.1",
                        "spring.data.redis.port=" + redis("save \"\"").port),
                    settings.map(each -> "expiring-cache." + each))
                .toArray(String[]::new)));
  }

  private static String shown(WebApp app, String cache, Key key) throws Exception {
    return app.get("/" + cache).at("/settings/" + key.name()).asString("");
  }

  @Test
  void everyNamedValueIsStillTaken() {
    Map<String, String> names =
        Map.of(
            "defaults.eviction", "adaptive fifo lru lfu",
            "defaults.store", "memory",
            "clock", "exact",
            "sweep.strategy", "deadline");
    names.forEach(
        (key, values) ->
            Stream.of(values.split(" "))
                .forEach(
                    value ->
                        runner(key + "=" + value)
                            .run(context -> assertThat(context).hasNotFailed())));
  }

  @Test
  void tiersKeepTheirLengths() {
    Map<String, Duration> tiers =
        Map.of(
            "own", Duration.ofSeconds(45),
            "test", Duration.ofSeconds(10),
            "shortest", Duration.ofMinutes(15),
            "shorter", Duration.ofMinutes(30),
            "short", Duration.ofHours(1),
            "long", Duration.ofHours(3),
            "longer", Duration.ofHours(6),
            "longest", Duration.ofDays(1),
            "too-long", Duration.ofDays(2),
            "forever", Ttl.FOREVER.toDuration());
    runner("tiers.own=45s", "defaults.ttl=zero")
        .withPropertyValues(
            tiers.keySet().stream()
                .map(tier -> "expiring-cache.caches." + tier + ".ttl=" + tier)
                .toArray(String[]::new))
        .withBean(ManualTicker.class)
        .run(
            context -> {
              tiers.forEach(
                  (tier, length) -> {
                    cache(context, tier).put(1, 1);
                    assertThat(nativeCache(context, tier).remainingTtl(1))
                        .as(tier)
                        .contains(Ttl.of(length));
                  });
              cache(context, "zero").put(1, 1);
              assertThat(cache(context, "zero").get(1)).isNull();
            });
  }

  @Test
  void switchesTurnTheirPartOff() {
    runner("enabled=false")
        .run(context -> assertThat(context).doesNotHaveBean(CacheRegistry.class));
    runner("enable-caching=false")
        .withBean(Source.class)
        .run(
            context -> {
              List.of(1, 1).forEach(context.getBean(Source.class)::plain);
              assertThat(context.getBean(Source.class).calls()).isEqualTo(2);
            });
    runner("create-missing=false", "caches.a.ttl=1m")
        .run(
            context -> {
              assertThat(cache(context, "a")).isNotNull();
              assertThat(cache(context, "b")).isNull();
            });
  }

  @Test
  void transactionAwareHoldsAPutBack() {
    runner("transaction-aware=true")
        .run(
            context -> {
              TransactionSynchronizationManager.initSynchronization();
              TransactionSynchronizationManager.setActualTransactionActive(true);
              try {
                cache(context, "a").put(1, 1);
                assertThat(nativeCache(context, "a").size()).isZero();
              } finally {
                TransactionSynchronizationManager.clear();
              }
            });
  }

  /** A hit reads the clock, which can see who called it. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void fastPathDecidesWhetherAHitGoesThroughTheCachesPublicMethod(boolean fast) {
    Set<String> frames = ConcurrentHashMap.newKeySet();
    Ticker watching =
        () -> {
          StackWalker.getInstance()
              .forEach(frame -> frames.add(frame.getClassName() + "." + frame.getMethodName()));
          return 0;
        };
    runner("fast-path=" + fast)
        .withBean(Ticker.class, () -> watching)
        .withBean(Source.class)
        .run(
            context -> {
              context.getBean(Source.class).plain(1);
              frames.clear();
              context.getBean(Source.class).plain(1);
              String get = Contexts.cache(context, "a").getClass().getName() + ".get";
              assertThat(frames.contains(get)).isEqualTo(!fast);
            });
  }

  @Test
  void theClockAndTheSweepRunAsSet() {
    runner("clock=coarse", "sweep.interval=7m")
        .run(
            context -> {
              assertThat(Contexts.ownThreads()).contains("expiring-cache-clock");
              assertThat(context.getBean(ScheduledTaskHolder.class).getScheduledTasks())
                  .map(task -> ((IntervalTask) task.getTask()).getIntervalDuration())
                  .contains(Duration.ofMinutes(7));
            });
  }

  @ParameterizedTest
  @CsvSource({"max-rounds=2, 6", "repeat-above=1, 3"})
  void aSampledSweepFreesAsManyAsSet(String setting, int each) {
    AtomicReference<ApplicationContext> running = new AtomicReference<>();
    Map<Long, Integer> freedBySweep = new ConcurrentHashMap<>();
    RemovalListener<Object, Object> listener =
        (key, value, cause) ->
            freedBySweep.merge(nativeCache(running.get(), "a").stats().sweeps(), 1, Integer::sum);
    runner(
            "sweep.interval=1ms",
            "sweep.strategy=sampled",
            "sweep.sample-size=3",
            "sweep." + setting)
        .withBean(ManualTicker.class)
        .withBean(RemovalListener.class, () -> listener)
        .run(
            context -> {
              running.set(context);
              IntStream.range(0, 30).forEach(key -> cache(context, "a").put(key, key));
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(5));
              eventually().until(() -> nativeCache(context, "a").size() == 0);
              assertThat(Collections.max(freedBySweep.values())).isEqualTo(each);
            });
  }

  @Test
  void theDiskKeepsWhatItsSettingsAllow() {
    var disk =
        runner(
            "defaults.store=disk",
            "disk.path=" + folder.resolve("own"),
            "disk.max-size=64KB",
            "allowed-packages=org.springframework.util.unit");
    disk.run(
        context -> {
          cache(context, "a").put("foreign", DataSize.ofBytes(1));
          cache(context, "a").put("large", "x".repeat(20_000));
        });
    assertThat(folder.resolve("own/cache.db")).exists();
    disk.run(
        context -> {
          assertThat(cache(context, "a").get("foreign", DataSize.class))
              .isEqualTo(DataSize.ofBytes(1));
          assertThat(cache(context, "a").get("large")).isNull();
        });
  }

  @Test
  void redisHasItsPrefixAndIsWaitedFor() throws IOException {
    RedisProcess redis = redis("save \"\"");
    Node node =
        node(
            redis.port,
            "redis.key-prefix=own",
            "redis.timeout=30s",
            "defaults.max-entries=1",
            "defaults.eviction=fifo");
    List.of(1, 2).forEach(key -> node.cache().put(key, "stored"));
    eventually().until(() -> redis.command("EXISTS own::a:1 own::a:2").equals("2"));
    // For twice the default timeout.
    redis.command("CLIENT PAUSE 500");
    assertThat(node.cache().get(1)).isEqualTo("stored");
  }
}
