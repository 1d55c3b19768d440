package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Eviction;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.StoreKind;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cloud.autoconfigure.RefreshAutoConfiguration;
import org.springframework.cloud.context.environment.EnvironmentManager;
import org.springframework.cloud.context.refresh.ContextRefresher;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.PropertySource;

/** Spring Cloud reads a changed file into a running application. */
class SettingsRefreshTest extends SettingsFixture {
  private ConfigurableApplicationContext context;

  private void start(String text) throws IOException {
    context = yaml(text).sources(RefreshAutoConfiguration.class).run();
  }

  private void refresh(String text) throws IOException {
    Files.writeString(folder.resolve("a.yml"), below(text));
    context.getBean(ContextRefresher.class).refresh();
  }

  private void set(String property, String value) {
    EnvironmentManager manager = new EnvironmentManager(context.getEnvironment());
    manager.setApplicationEventPublisher(context);
    manager.setProperty(property, value);
  }

  @AfterEach
  void stop() {
    context.close();
  }

  @Test
  void runningCachesTakeTheTtlTheSizeAndAdvice() throws IOException {
    start("caches.a.ttl: 1m");
    IntStream.range(0, 100).forEach(key -> Contexts.cache(context, "a").put(key, key));
    refresh("defaults.max-entries: 7, caches.a: {ttl: 2m, advice: true}");
    assertThat(running(context, "a").ttl()).hasToString("2m");
    assertThat(Contexts.nativeCache(context, "a").size()).isEqualTo(7);
    assertThat(context.getBean(SizingEstimators.class).of("a")).isPresent();

    refresh("clock: exact");
    assertThat(running(context, "a").ttl()).hasToString("5m");
    assertThat(running(context, "a").maxEntries()).isEqualTo(10_000);
    assertThat(context.getBean(SizingEstimators.class).of("a")).isEmpty();
    assertThat(warnings()).isEmpty();
  }

  @Test
  void aChangedTierOrPlaceholderReachesTheCache() throws IOException {
    start("tiers.price: 1m, caches.a: {ttl: price, max-entries: '${size:5}'}");
    set("expiring-cache.tiers.price", "2m");
    set("size", "6");
    assertThat(running(context, "a").ttl()).hasToString("2m");
    assertThat(running(context, "a").maxEntries()).isEqualTo(6);
  }

  @Test
  void anOperatorsChangeOutlastsARefreshOfSomethingElse() throws IOException {
    start("caches.a.ttl: 1m");
    ManagedCache.of(Contexts.nativeCache(context, "a")).setTtl(Ttl.SHORT);
    refresh("caches.a: {ttl: 1m, max-entries: 7}");
    assertThat(running(context, "a").ttl()).isEqualTo(Ttl.SHORT);
    assertThat(running(context, "a").maxEntries()).isEqualTo(7);
  }

  @Test
  void cachesMadeLaterSeeTheNewValues() throws IOException {
    start("create-missing: false");
    refresh("create-missing: false, caches.late: {ttl: 2m, eviction: lru, advice: true}");
    assertThat(running(context, "late").ttl()).hasToString("2m");
    assertThat(running(context, "late").eviction()).isEqualTo(Eviction.LRU);
    assertThat(context.getBean(SizingEstimators.class).of("late")).isPresent();
    assertThat(warnings()).isEmpty();
  }

  @Test
  void whatNeedsARestartIsLoggedOnceAndTheRestApplies() throws IOException {
    start("caches.a.ttl: 1m");
    String changed = "clock: coarse, caches: {a: {ttl: 2m, eviction: lru}, late.store: disk}";
    refresh(changed + ", defaults.ttl: 3m");
    refresh(changed + ", defaults.ttl: 4m");
    assertThat(running(context, "a").ttl()).hasToString("2m");
    assertThat(running(context, "a").eviction()).isEqualTo(Eviction.ADAPTIVE);
    assertThat(running(context, "late").ttl()).hasToString("4m");
    assertThat(context.getBean(Settings.class).of("late").store()).isEqualTo(StoreKind.MEMORY);
    assertThat(warnings())
        .singleElement()
        .asString()
        .contains("restart", "expiring-cache.clock", "caches.a.eviction", "caches.late.store");
  }

  @Test
  void aTtlBelowTheRunningRefreshAgeWaitsForTheRestart() throws IOException {
    start("caches.a: {ttl: 1h, refresh-after: 30m}");
    refresh("caches.a: {ttl: 10m, refresh-after: 5m, max-entries: 7}");
    assertThat(running(context, "a").ttl()).hasToString("1h");
    assertThat(running(context, "a").maxEntries()).isEqualTo(7);
    assertThat(warnings()).singleElement().asString().contains("caches.a.ttl", "refresh-after");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"ttl: 600", "tll: 1m", "refresh-after: 1h", "stale-if-error-include: a.Missing"})
  void anInvalidChangeIsLoggedAndChangesNothing(String mistake) throws IOException {
    start("caches.a.ttl: 1m");
    refresh("caches.a.ttl: 2m, caches.late.max-entries: 7, defaults." + mistake);
    assertThat(running(context, "a").ttl()).hasToString("1m");
    assertThat(running(context, "late").maxEntries()).isEqualTo(10_000);
    assertThat(warnings()).singleElement().asString().contains(mistake.split(":")[0], "nothing");

    refresh("caches.a.ttl: 3m");
    assertThat(running(context, "a").ttl()).hasToString("3m");
  }

  @Test
  void anInvalidValueInASourceThatCannotListItsNamesChangesNothing() throws IOException {
    start("caches.a.ttl: 1m");
    Map<String, Object> values = map("expiring-cache.caches.a.ttl=2m");
    context
        .getEnvironment()
        .getPropertySources()
        .addFirst(
            new PropertySource<>("vault", new Object()) {
              @Override
              public Object getProperty(String name) {
                return values.get(name);
              }
            });
    set("round", "1");
    values.put("expiring-cache.caches.a.ttl", "600");
    set("round", "2");
    assertThat(running(context, "a").ttl()).hasToString("2m");
    assertThat(warnings()).singleElement().asString().contains("no unit");
  }
}
