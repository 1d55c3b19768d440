package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ManualTicker;
import io.expiringcache.RemovalListener;
import io.expiringcache.spring.internal.lifecycle.SweepSchedule;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.LazyInitializationBeanFactoryPostProcessor;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.autoconfigure.task.TaskSchedulingAutoConfiguration;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.scheduling.TaskScheduler;
import org.springframework.scheduling.annotation.EnableScheduling;
import org.springframework.scheduling.annotation.Scheduled;
import org.springframework.scheduling.config.ScheduledTaskHolder;

@ExtendWith(OutputCaptureExtension.class)
class WiringTest {

  public static class Counter {
    private int calls;

    @Cacheable("counts")
    public int next() {
      return ++calls;
    }
  }

  @Configuration
  @EnableCaching
  static class OwnEnableCaching {}

  private static void assertCaches(ApplicationContextRunner runner, boolean expected) {
    runner
        .withBean(Counter.class)
        .run(
            context -> {
              Counter counter = context.getBean(Counter.class);
              assertThat(counter.next() == counter.next()).isEqualTo(expected);
            });
  }

  @Test
  void cachesWithAndWithoutEnableCaching() {
    assertCaches(runner(), true);
    assertCaches(runner().withUserConfiguration(OwnEnableCaching.class), true);
    assertCaches(
        runner("enable-caching=false").withUserConfiguration(OwnEnableCaching.class), true);
    assertCaches(runner("enable-caching=false"), false);
  }

  @Test
  void canBeSwitchedOff() {
    runner("enabled=false")
        .run(
            context ->
                assertThat(context)
                    .doesNotHaveBean(CacheManager.class)
                    .doesNotHaveBean(CacheAspectSupport.class));
    runner("enabled=false")
        .withUserConfiguration(OwnEnableCaching.class)
        .run(
            context ->
                assertThat(context)
                    .hasSingleBean(CacheManager.class)
                    .doesNotHaveBean(ConfiguredCaches.class));
    assertCaches(runner().withPropertyValues("spring.cache.type=none"), false);
  }

  @Test
  void backsOff() {
    var ownManager =
        runner().withBean(ConcurrentMapCacheManager.class, () -> new ConcurrentMapCacheManager());
    ownManager.run(
        context ->
            assertThat(context)
                .hasSingleBean(CacheManager.class)
                .doesNotHaveBean(SweepSchedule.class));
    assertCaches(ownManager, true);
    runner()
        .withPropertyValues("spring.cache.type=simple")
        .run(context -> assertThat(context).doesNotHaveBean(ConfiguredCaches.class));
  }

  @Test
  void makesOnlyNamedCachesIfAsked() {
    runner("create-missing=false", "caches.a.ttl=1m")
        .withPropertyValues("spring.cache.cache-names=b,c")
        .run(
            context -> {
              assertThat(context.getBean(CacheRegistry.class).names())
                  .containsExactly("a", "b", "c");
              assertThat(cache(context, "d")).isNull();
              assertThatThrownBy(() -> context.getBean(CacheRegistry.class).save("d", 1))
                  .hasMessageContaining("create-missing");
            });
  }

  @Test
  void limitsCachesMadeOnDemand() {
    runner()
        .run(
            context -> {
              IntStream.range(0, 1000).forEach(i -> cache(context, "c" + i));
              assertThatIllegalStateException()
                  .isThrownBy(() -> cache(context, "more"))
                  .withMessageContaining("limit is 1000");
            });
  }

  @Test
  void warnsAboutAnotherProvidersSettings(CapturedOutput output) {
    runner()
        .withPropertyValues("spring.cache.caffeine.spec=maximumSize=5")
        .run(context -> assertThat(output).contains("no effect: spring.cache.caffeine.spec"));
  }

  static class Misspelt {
    @Cacheable({"products", "userProfiles", "a"})
    public int find(int id) {
      return id;
    }
  }

  @Test
  void warnsAboutAnUnusedCacheOnlyIfItsNameIsNearlyAMethods(CapturedOutput output) {
    runner(
            "caches.product.ttl=1m",
            "caches.user-profiles.ttl=1m",
            "caches.b.ttl=1m",
            "caches.sessions.ttl=1m")
        .withBean(Misspelt.class)
        .run(
            context ->
                assertThat(output.getAll().lines().filter(line -> line.contains("misspelt")))
                    .singleElement()
                    .asString()
                    .contains("'product'", "'products'"));
  }

  @Configuration
  static class Hooks {
    final List<String> heard = new ArrayList<>();

    @Bean
    RemovalListener<Long, String> listener(CacheManager aCycleIfResolvedEarly) {
      return (key, value, cause) -> heard.add(key + "=" + value + " " + cause);
    }

    @Bean
    ExpiringCacheCustomizer customizer() {
      return (name, builder) -> builder.maxEntries(name.length());
    }
  }

  @Test
  void appliesTheApplicationsListenersAndCustomizers() {
    runner("caches.a.max-entries=100")
        .withUserConfiguration(Hooks.class)
        .run(
            context -> {
              Cache cache = cache(context, "a");
              cache.put(1L, "one");
              cache.put(2L, null);
              cache.put("another type", "x");
              cache.put(3L, "three");
              assertThat(context.getBean(Hooks.class).heard)
                  .containsExactly("1=one EVICTED", "2=null EVICTED");
              assertThat(nativeCache(context, "a").stats().listenerFailures()).isZero();
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"deadline", "sampled"})
  void sweepsEvenUnderLazyInitialisationAndEndsItsThread(String strategy) throws Exception {
    var sweeper = new CompletableFuture<Thread>();
    runner("sweep.interval=5ms", "sweep.strategy=" + strategy)
        .withInitializer(
            context ->
                context.addBeanFactoryPostProcessor(
                    new LazyInitializationBeanFactoryPostProcessor()))
        .withBean(ManualTicker.class)
        .withBean(
            RemovalListener.class,
            () -> (key, value, cause) -> sweeper.complete(Thread.currentThread()))
        .run(
            context -> {
              cache(context, "a").put(1, 1);
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(5));
              assertThat(sweeper.get().getName()).startsWith("expiring-cache-sweep");
            });
    sweeper.get().join();
  }

  static class Job {
    final CompletableFuture<String> thread = new CompletableFuture<>();

    @Scheduled(fixedDelay = 1000)
    void run() {
      thread.complete(Thread.currentThread().getName());
    }
  }

  @Configuration
  @EnableScheduling
  static class OwnScheduling {}

  @Test
  void leavesTheApplicationsSchedulingAlone() {
    var runner =
        runner()
            .withBean(Job.class)
            .withConfiguration(AutoConfigurations.of(TaskSchedulingAutoConfiguration.class));
    runner.run(
        context -> {
          assertThat(context).doesNotHaveBean(TaskScheduler.class).doesNotHaveBean(Executor.class);
          assertThat(context.getBean(ScheduledTaskHolder.class).getScheduledTasks())
              .singleElement()
              .asString()
              .endsWith("Sweeper.sweep");
        });
    runner
        .withUserConfiguration(OwnScheduling.class)
        .run(
            context ->
                assertThat(context.getBean(Job.class).thread.get()).startsWith("scheduling-"));
  }

  @Test
  void theCoarseClockEndsWithTheContextAndYieldsToATickerBean() {
    Supplier<Stream<String>> threads =
        () -> Thread.getAllStackTraces().keySet().stream().map(Thread::getName);
    runner("clock=coarse")
        .withBean(ManualTicker.class)
        .run(
            context -> {
              assertThat(threads.get()).contains("expiring-cache-clock");
              cache(context, "a").put(1, 1);
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(5));
              assertThat(cache(context, "a").get(1)).isNull();
            });
    assertThat(threads.get()).doesNotContain("expiring-cache-clock");
  }

  @Test
  void twoContextsShareNothing() {
    runner()
        .run(
            first ->
                runner()
                    .run(
                        second -> {
                          cache(first, "a").put(1, 1);
                          assertThat(cache(second, "a").get(1)).isNull();
                        }));
  }

  @Test
  void needsNoActuator() {
    assertCaches(
        runner()
            .withClassLoader(
                new FilteredClassLoader("io.micrometer.core", "org.springframework.boot.actuate")),
        true);
  }
}
