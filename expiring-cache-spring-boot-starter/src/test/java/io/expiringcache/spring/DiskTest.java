package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.CacheRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.boot.autoconfigure.AutoConfigurationPackage;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.util.backoff.FixedBackOff;

class DiskTest {
  @TempDir Path folder;

  @AutoConfigurationPackage
  static class Application {}

  record Product(long id) {}

  private ApplicationContextRunner disk(String... settings) {
    return runner(settings)
        .withPropertyValues(
            "expiring-cache.disk.path=" + folder, "expiring-cache.defaults.store=disk")
        .withUserConfiguration(Application.class)
        .withBean(Source.class);
  }

  @ParameterizedTest
  @MethodSource("io.expiringcache.spring.Source#methods")
  void resultsSurviveARestartAndAreReadFromDiskOrPreloaded(String method) {
    Object composite = new SimpleKey(1L, null, TimeUnit.DAYS);
    disk()
        .run(
            context -> {
              Source source = context.getBean(Source.class);
              source.answer(() -> new Product(1));
              Results.call(source, method, composite);
              source.answer(() -> null);
              Results.call(source, method, 2);
            });
    disk("defaults.max-entries=1")
        .run(
            context -> {
              assertThat(context.getBean(CacheRegistry.class).find("a").orElseThrow().size())
                  .isEqualTo(1);
              Source source = context.getBean(Source.class);
              source.answer(Source::fail);
              assertThat(Results.call(source, method, composite)).isEqualTo(new Product(1));
              assertThat(Results.call(source, method, 2)).isNull();
              assertThatThrownBy(() -> Results.call(source, method, 3))
                  .isInstanceOf(UnsupportedOperationException.class);
              assertThat(nativeCache(context, "a").stats().hits()).isEqualTo(2);
            });
  }

  @Test
  void aValueThatCannotBeStoredIsWarnedOfOnceAndItsPackageCanBeAllowed() {
    var foreign = new FixedBackOff(1, 2);
    List<String> warnings = new ArrayList<>();
    var logger = java.util.logging.Logger.getLogger("io.expiringcache");
    logger.setFilter(record -> warnings.add(record.getMessage()));
    disk().run(context -> List.of(1, 2).forEach(key -> cache(context, "a").put(key, foreign)));
    logger.setFilter(null);
    assertThat(warnings)
        .singleElement()
        .asString()
        .contains("Add org.springframework.util.backoff to expiring-cache.allowed-packages");
    var allowing =
        disk("allowed-packages[0]=com.example", "allowed-packages[1]=org.springframework.util.*");
    allowing.run(context -> cache(context, "a").put(1, foreign));
    allowing.run(
        context ->
            assertThat(cache(context, "a").get(1).get())
                .usingRecursiveComparison()
                .isEqualTo(foreign));
  }

  @Test
  void aCacheThatLeftTheDiskForAWhileComesBackEmpty() {
    disk().run(context -> cache(context, "a").put(1, "old"));
    disk("caches.a.store=memory").run(context -> cache(context, "a").evict(1));
    disk().run(context -> assertThat(cache(context, "a").get(1)).isNull());
  }

  @Configuration
  static class Warmers {
    @Bean
    @Order(1)
    CacheWarmer failing() {
      return Source::fail;
    }

    @Bean
    CacheWarmer working(Source source) {
      return () -> source.plain(1);
    }
  }

  @Test
  void warmersRunAtStartUpEvenAfterOneFails() {
    disk()
        .withUserConfiguration(Warmers.class)
        .run(context -> assertThat(cache(context, "a").get(1)).isNotNull());
  }

  @Test
  void startUpSaysWhatIsWrong() {
    runner("caches.a.store=disk")
        .withClassLoader(new FilteredClassLoader("org.sqlite"))
        .run(
            context ->
                assertThat(context).getFailure().hasMessageContaining("org.xerial:sqlite-jdbc"));
    disk()
        .run(
            first ->
                disk()
                    .run(
                        second ->
                            assertThat(second)
                                .getFailure()
                                .hasMessageContainingAll("expiring-cache.disk.path", "in use")));
    disk("caches.a.time-to-idle=1m")
        .run(
            context -> assertThat(context).getFailure().hasMessageContaining("time-to-idle: none"));
    disk("disk.max-size=500")
        .run(context -> assertThat(context).getFailure().hasMessageContaining("500MB"));
  }

  @Test
  void withTheManualsRecipeTwoInstancesOverlapAndEachRestartsWarm() throws IOException {
    String recipe = Files.readString(Path.of("../docs/disk.md")).split("## Rolling updates")[1];
    String path =
        recipe.split("path: ")[1].split("\n")[0].replace("/var/cache/shop", folder.toString());
    Function<String, ApplicationContextRunner> pod =
        name ->
            disk()
                .withSystemProperties("HOSTNAME=" + name)
                .withPropertyValues("expiring-cache.disk.path=" + path);

    pod.apply("old")
        .run(
            old -> {
              cache(old, "a").put(1, "the old one's");
              pod.apply("new")
                  .run(next -> assertThat(cache(next, "a").putIfAbsent(1, "its own")).isNull());
            });
    pod.apply("new").run(again -> assertThat(cache(again, "a").get(1).get()).isEqualTo("its own"));
  }

  @Test
  void healthAndMetersReportAStoreThatKeepsNothing() throws Exception {
    try (var newer = DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("cache.db"))) {
      newer.createStatement().execute("PRAGMA user_version = 9");
    }
    disk()
        .run(
            context -> {
              var meters = new io.micrometer.core.instrument.simple.SimpleMeterRegistry();
              context.getBean(MeterBinder.class).bindTo(meters);
              assertThat(context.getBean(Source.class).plain(1)).isEqualTo("first");
              assertThat(Contexts.health(context)).contains("DEGRADED", "format 9");
              assertThat(meters.get("expiringcache.store.available").gauge().value()).isZero();
              assertThat(meters.get("expiringcache.store.failures").functionCounter().count())
                  .isPositive();
            });
  }

  static class Leaving implements DisposableBean {
    Cache cache;
    boolean foundTheStoreOpen;

    @Override
    public void destroy() {
      foundTheStoreOpen = cache.get(2) != null;
      cache.evict(1);
    }
  }

  @Test
  void aBeanCanUseTheDiskWhileItIsDestroyed() {
    Leaving bean = new Leaving();
    disk("defaults.max-entries=1")
        .withBean(Leaving.class, () -> bean)
        .run(
            context -> {
              bean.cache = cache(context, "a");
              List.of(2, 1).forEach(key -> bean.cache.put(key, "old"));
            });
    assertThat(bean.foundTheStoreOpen).isTrue();
    disk().run(context -> assertThat(cache(context, "a").get(1)).isNull());
  }
}
