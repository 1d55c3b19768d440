package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ManualTicker;
import io.expiringcache.MemoryBudget;
import io.expiringcache.RemovalCause;
import io.expiringcache.spring.internal.settings.Settings;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.function.ToDoubleBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.openqa.selenium.Keys;
import org.springframework.boot.WebApplicationType;
import org.springframework.cloud.autoconfigure.RefreshAutoConfiguration;
import org.springframework.cloud.context.refresh.ContextRefresher;
import org.springframework.context.ApplicationContext;

/** The settings that limit memory, and what shows their effect. */
class MaxMemoryTest extends SettingsFixture {
  private static MemoryBudget budget(ApplicationContext context) {
    return context.getBean(CacheRegistry.class).memoryBudget().orElseThrow();
  }

  @Test
  void aLimitInBytesLiftsOnlyTheBoundThatNobodySet() throws IOException {
    try (var context =
        yaml("max-memory: 20%, caches: {own.max-memory: 1.5MB, both.max-entries: 10000}").run()) {
      assertThat(budget(context).maxBytes()).isEqualTo(Runtime.getRuntime().maxMemory() / 5);
      assertThat(running(context, "own").maxMemory()).isEqualTo(3 << 19);
      assertThat(running(context, "own").maxEntries()).isEqualTo(Long.MAX_VALUE);
      assertThat(running(context, "late").maxEntries()).isEqualTo(Long.MAX_VALUE);
      assertThat(running(context, "both").maxEntries()).isEqualTo(10_000);
    }
    try (var context = yaml("defaults.max-memory: 64KB, caches.off.max-memory: none").run()) {
      IntStream.range(0, 100).forEach(key -> cache(context, "a").put(key, new byte[10_000]));

      assertThat(nativeCache(context, "a").size()).isEqualTo(6);
      assertThat(nativeCache(context, "off").estimatedBytes()).isEmpty();
      assertThat(running(context, "off").maxEntries()).isEqualTo(10_000);
      assertThat(context.getBean(CacheRegistry.class).memoryBudget()).isEmpty();
    }
    assertThat(warnings()).isEmpty();
  }

  @Test
  void aWrongSizeStopsStartUpAndOneNearTheHeapWarns() throws IOException {
    for (String wrong :
        List.of(
            "256", "0.2", "0MB", "-1GB", "0%", "100%", "1,5GB", "lots", "", "999999999999999TB")) {
      assertThatThrownBy(() -> Settings.read(variables("EXPIRING_CACHE_MAX_MEMORY=" + wrong)))
          .as(wrong)
          .hasMessageContaining("such as 256MB");
    }
    assertThatThrownBy(() -> Settings.read(variables("EXPIRING_CACHE_DEFAULTS_MAXIMUM_WEIGHT=1")))
        .hasMessageContaining("Did you mean expiring-cache.defaults.max-memory?");

    yaml("max-memory: 90%, caches.a.max-memory: 100TB").run().close();

    assertThat(warnings())
        .hasSize(2)
        .allMatch(line -> line.contains("three quarters of the largest heap"));
  }

  @Test
  void aRefreshChangesLimitsButCannotBeginOrEndThem() throws IOException {
    try (var context =
        yaml("max-memory: 4MB, caches.a: {max-entries: 5}")
            .sources(RefreshAutoConfiguration.class)
            .run()) {
      refresh(context, "max-memory: 2MB, caches.a: {max-memory: 1MB}");
      assertThat(budget(context).maxBytes()).isEqualTo(2 << 20);
      assertThat(running(context, "a").maxMemory()).isEqualTo(1 << 20);
      assertThat(running(context, "a").maxEntries()).isEqualTo(Long.MAX_VALUE);
      assertThat(warnings()).isEmpty();

      refresh(context, "caches.a: {max-entries: 10000}");
      assertThat(budget(context).maxBytes()).isEqualTo(2 << 20);
      assertThat(running(context, "a").maxEntries()).isEqualTo(10_000);
      assertThat(warnings())
          .singleElement()
          .asString()
          .contains("restart: expiring-cache.max-memory.");
    }
    try (var context =
        yaml("caches: {a.ttl: 1m, b.max-memory: 1MB}")
            .sources(RefreshAutoConfiguration.class)
            .run()) {
      refresh(context, "max-memory: 2MB, caches: {a.max-memory: 1MB, b.ttl: 1m}");
      assertThat(running(context, "a").maxEntries()).isEqualTo(10_000);
      assertThat(running(context, "b").maxMemory()).isEqualTo(1 << 20);
      assertThat(warnings())
          .last()
          .asString()
          .contains("a.max-memory", "b.max-memory", "cache.max-memory");
    }
  }

  private void refresh(ApplicationContext context, String text) throws IOException {
    Files.writeString(folder.resolve("a.yml"), below(text));
    context.getBean(ContextRefresher.class).refresh();
  }

  @Test
  void sweepsMoveTheSharesAndMetersShowThem() {
    runner("max-memory=1MB", "sweep.interval=20ms", "defaults.ttl=forever")
        .withBean(ManualTicker.class)
        .run(
            context -> {
              var meters = new SimpleMeterRegistry();
              context.getBean(MeterBinder.class).bindTo(meters);
              ToDoubleBiFunction<String, String> gauge =
                  (name, cache) ->
                      meters.get("expiringcache." + name).tag("cache", cache).gauge().value();

              RedisFixture.eventually()
                  .until(
                      () -> {
                        read(context, "slow", 10);
                        read(context, "fast", 1);
                        return gauge.applyAsDouble("memory.used", "slow") > 750_000;
                      });
              cache(context, "fast").put("large", new byte[2 << 20]);

              assertThat(gauge.applyAsDouble("memory.share", "slow")).isGreaterThan(700_000);
              assertThat(meters.get("expiringcache.budget.max").gauge().value()).isEqualTo(1 << 20);
              assertThat(meters.get("expiringcache.budget.used").gauge().value())
                  .isBetween(1e6, 1048576.0);
              assertThat(
                      meters
                          .get("expiringcache.time.saved")
                          .tag("cache", "slow")
                          .functionCounter()
                          .count())
                  .isPositive();
              assertThat(
                      meters
                          .get("expiringcache.memory.oversized")
                          .tag("cache", "fast")
                          .functionCounter()
                          .count())
                  .isOne();
            });
  }

  /** Twice through 80 values of 10 KB, whose loads take so long. */
  static void read(ApplicationContext context, String name, int millis) {
    for (int i = 0; i < 160; i++) {
      cache(context, name)
          .get(
              i % 80,
              () -> {
                context.getBean(ManualTicker.class).advance(Duration.ofMillis(millis));
                return new byte[10_000];
              });
    }
  }

  @Test
  void aCacheWithAStoreIsWorthOnlyAReadOfTheStoreAndKeepsLargeValuesThere() {
    runner(
            "max-memory=1MB",
            "sweep.interval=1h",
            "defaults.ttl=forever",
            "caches.stored.store=disk",
            "disk.path=" + folder)
        .withBean(ManualTicker.class)
        .run(
            context -> {
              for (int step = 0; step < 10; step++) {
                read(context, "stored", 1000);
                read(context, "plain", 1);
                context.getBean(CacheRegistry.class).sweepAll();
              }
              var stored = nativeCache(context, "stored");
              stored.put("large", "x".repeat(1 << 20));

              assertThat(nativeCache(context, "plain").size()).isEqualTo(80);
              assertThat(stored.stats().loads()).isEqualTo(80);
              assertThat(stored.remainingTtl("large")).isEmpty();
              assertThat(stored.get("large")).asString().hasSize(1 << 20);
            });
  }

  @Test
  void aPreloadTakesTheNewestEntriesThatFit() {
    var application =
        runner("caches.a.store=disk", "caches.a.max-memory=64KB", "disk.path=" + folder)
            .withBean(ManualTicker.class);
    application.run(
        context -> {
          for (int key = 0; key < 150; key++) {
            cache(context, "a").put(key, "x".repeat(1000));
          }
        });
    application.run(
        context -> {
          var cache = nativeCache(context, "a");
          assertThat(cache.preload()).isEqualTo(cache.size()).isBetween(50L, 60L);
          assertThat(cache.stats().removals(RemovalCause.EVICTED)).isZero();
        });
  }

  @Test
  void theEndpointAndTheDashboardShowAndChangeTheBudget() throws Exception {
    try (WebApp app =
        new WebApp(
            WebApplicationType.SERVLET,
            WebApp.EXPOSED,
            WebApp.WRITABLE,
            "expiring-cache.max-memory=2MB",
            "expiring-cache.sweep.interval=1h")) {
      IntStream.range(0, 4000)
          .forEach(i -> app.cache("pages").get(i % 300, key -> new byte[10_000]));
      app.context.getBean(CacheRegistry.class).sweepAll();

      assertThat(app.get("").at("/budget/maxBytes").asLong()).isEqualTo(2 << 20);
      assertThat(app.get("/pages").at("/memory/bytes").asLong())
          .isBetween(2_000_000L, app.get("").at("/budget/usedBytes").asLong());
      assertThat(app.get("/pages").at("/memory/shareBytes").asLong()).isGreaterThan(2_000_000);
      for (String wrong : List.of("'5'", "'none'", "'100TB'", "'1MB', 'ttl': '1m'")) {
        assertThat(app.send("POST", "", "{'max-memory': " + wrong + "}").statusCode())
            .as(wrong)
            .isEqualTo(400);
      }
      assertThat(app.send("POST", "/pages", "{'max-memory': '1900KB'}").body())
          .contains("\"max-memory\":1945600");
      assertThat(app.cache("pages").estimatedBytes().orElseThrow())
          .isBetween(1_900_000L, 1_945_600L);
      assertThat(app.send("POST", "/pages", "{'max-memory': 'none'}").statusCode()).isEqualTo(200);

      try (Browser browser = new Browser()) {
        browser.holdPolls();
        browser.driver.get(app.url("/actuator/expiringcacheui"));
        browser.shows("#budget-use", "of 2 MB in use");
        assertThat(browser.text("#verdict")).contains("Twice the memory would cut");
        assertThat(browser.text("#forecast")).contains("Half, 1 MB", "Twice, 4 MB");
        browser.find("#resize input").sendKeys("1MB", Keys.ENTER);
        browser.shows("#budget-use", "of 1 MB in use");
        browser.poll(Duration.ofSeconds(2));
        browser.find("#split-chart canvas");
        assertThat(browser.text("#split-legend")).contains("pages", "KB");
        assertThat(browser.text("#rows")).containsPattern("\\d KB / [\\d,]+ KB");
      }
      assertThat(app.cache("pages").estimatedBytes().orElseThrow()).isLessThan(1 << 20);
    }
  }
}
