package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.caffeine.CaffeineCacheManager;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.concurrent.ConcurrentMapCacheManager;
import org.springframework.cache.support.CompositeCacheManager;
import org.springframework.cache.transaction.TransactionAwareCacheManagerProxy;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Primary;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseBuilder;
import org.springframework.jdbc.datasource.embedded.EmbeddedDatabaseType;
import org.springframework.transaction.support.TransactionTemplate;

/** Applications that have a cache manager of their own. */
class OtherManagersTest extends AnnotationFixture {
  static class Shop {
    private int version;

    @Cacheable("products")
    @CacheTtl("10m")
    public int product(int id) {
      return ++version;
    }

    @CacheEvictAll("products")
    public void change(List<Integer> ids) {}
  }

  static class Library {
    @Cacheable(cacheNames = "products", cacheManager = "other")
    public String product(int id) {
      return "theirs";
    }
  }

  static class NamingOurs {
    private int version;

    @Cacheable(cacheNames = "products", cacheManager = "expiringCacheManager")
    public int product(int id) {
      return ++version;
    }

    @CacheEvictAll("products")
    public void change(List<Integer> ids) {}
  }

  private ApplicationContextRunner besideCaffeine(boolean primary, String... settings) {
    return application(settings)
        .withBean(
            "other",
            CaffeineCacheManager.class,
            CaffeineCacheManager::new,
            bean -> bean.setPrimary(primary));
  }

  private static ExpiringCache<Object, Object> ours(ApplicationContext context) {
    return context.getBean(CacheRegistry.class).getOrCreate("products");
  }

  private static void assertOurAnnotationsWork(ApplicationContext context) {
    Shop shop = context.getBean(Shop.class);
    assertThat(shop.product(1)).isEqualTo(shop.product(1));
    assertThat(ours(context).remainingTtl(1)).contains(Ttl.of(Duration.ofMinutes(10)));
    shop.change(List.of(1));
    assertThat(shop.product(1)).isEqualTo(2);
  }

  @Test
  void oneLineSaysThatItIsActiveAndNamesItsStores(@TempDir Path folder, CapturedOutput output) {
    application("caches.products.store=disk", "disk.path=" + folder)
        .withBean(Shop.class)
        .run(
            context -> {
              assertThat(output)
                  .containsOnlyOnce("Expiring Cache is active. Stores: memory, disk.");
              assertThat(warnings(output)).isEmpty();
            });
  }

  @Test
  void backingOffNamesTheCauseWhatHasNoEffectAndBothWaysOut(CapturedOutput output) {
    besideCaffeine(false, "caches.products.ttl=1m")
        .run(context -> assertThat(context).hasNotFailed());
    application()
        .withPropertyValues("spring.cache.type=simple")
        .withBean(Shop.class)
        .run(context -> {});
    // Boot 4 without its cache module has no simple provider, which gets a warning of its own.
    assertThat(warnings(output))
        .filteredOn(line -> !line.contains("Boot's providers are missing"))
        .allSatisfy(line -> assertThat(line).contains("remove that", "coexist"))
        .satisfiesExactly(
            line -> assertThat(line).contains("'other'", "expiring-cache.caches.products.ttl"),
            line ->
                assertThat(line)
                    .contains("spring.cache.type=simple", "Shop.change", "Shop.product"));
  }

  @Test
  void backingOffGivesNoWarningIfNothingWasAskedForOrCachingIsOff(CapturedOutput output) {
    besideCaffeine(false)
        .withBean(Library.class)
        .run(context -> assertThat(output).contains("not active"));
    application("defaults.ttl=1m", "coexist=true")
        .withPropertyValues("spring.cache.type=none")
        .withBean(Shop.class)
        .run(context -> assertThat(context).doesNotHaveBean(CacheRegistry.class));
    assertThat(warnings(output)).isEmpty();
  }

  @Test
  void besideCaffeineOursIsPrimaryAndLeavesItsCachesAlone(CapturedOutput output) {
    besideCaffeine(false, "coexist=true", "caches.products.max-entries=5")
        .withUserConfiguration(Shop.class, Library.class)
        .run(
            context -> {
              context.getBean(Library.class).product(1);
              assertOurAnnotationsWork(context);
              assertThat(context.getBean(CacheManager.class))
                  .isSameAs(context.getBean("expiringCacheManager"));
              assertThat(
                      context.getBean(CaffeineCacheManager.class).getCache("products").get(1).get())
                  .isEqualTo("theirs");
              var meters = new SimpleMeterRegistry();
              context.getBean(MeterBinder.class).bindTo(meters);
              assertThat(
                      meters
                          .get("cache.gets")
                          .tags("cache.manager", "expiring", "result", "hit")
                          .functionCounter()
                          .count())
                  .isEqualTo(1);
              assertThat(warnings(output)).isEmpty();
            });
  }

  @Test
  void besideAPrimaryManagerTheBulkAnnotationsFollowTheMethodsThatNameOurs(CapturedOutput output) {
    besideCaffeine(true, "coexist=true")
        .withBean(NamingOurs.class)
        .run(
            context -> {
              NamingOurs shop = context.getBean(NamingOurs.class);
              shop.product(1);
              shop.change(List.of(1));
              assertThat(shop.product(1)).isEqualTo(2);
              assertThat(context.getBean(CacheManager.class).getCacheNames()).isEmpty();
              assertThat(warnings(output)).isEmpty();
            });
  }

  @Test
  void whatIsMeantForOurManagerButGoesToThePrimaryOneIsNamed(CapturedOutput output) {
    besideCaffeine(true, "coexist=true", "caches.products.max-entries=5")
        .withBean(Shop.class)
        .run(
            context ->
                assertThat(warnings(output))
                    .allSatisfy(
                        line -> assertThat(line).contains("Shop.product", "expiringCacheManager"))
                    .satisfiesExactly(
                        line -> assertThat(line).contains("@CacheTtl"),
                        line -> assertThat(line).contains("settings of cache 'products'")));
  }

  static class Composite {
    @Bean
    @Primary
    CacheManager composite(@Qualifier("expiringCacheManager") CacheManager ours) {
      return new CompositeCacheManager(new ConcurrentMapCacheManager("theirs"), ours);
    }
  }

  static class TransactionAware {
    @Bean
    @Primary
    CacheManager proxy(@Qualifier("expiringCacheManager") CacheManager ours) {
      return new TransactionAwareCacheManagerProxy(ours);
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {Composite.class, TransactionAware.class})
  void oursWorksInsideAWrapper(Class<?> wrapper, CapturedOutput output) {
    application("coexist=true", "caches.products.max-entries=5")
        .withUserConfiguration(wrapper, Shop.class)
        .run(OtherManagersTest::assertOurAnnotationsWork);
    assertThat(warnings(output)).isEmpty();
  }

  @Test
  void behindATransactionAwareProxyEvictsWaitForTheCommit() {
    var database =
        new EmbeddedDatabaseBuilder()
            .setType(EmbeddedDatabaseType.H2)
            .generateUniqueName(true)
            .build();
    application("coexist=true")
        .withUserConfiguration(TransactionAware.class, Shop.class)
        .run(
            context -> {
              Shop shop = context.getBean(Shop.class);
              shop.product(1);
              new TransactionTemplate(new DataSourceTransactionManager(database))
                  .executeWithoutResult(
                      status -> {
                        shop.change(List.of(1));
                        assertThat(ours(context).get(1)).isEqualTo(1);
                      });
              assertThat(ours(context).get(1)).isNull();
            });
    database.shutdown();
  }

  @CacheConfig(cacheManager = "gone", keyGenerator = "lost")
  static class Misnamed {
    @Cacheable("a")
    public int find(int id) {
      return id;
    }
  }

  @Test
  void aMissingManagerAndBeansForOtherProvidersAreNamed(CapturedOutput output) {
    application()
        .withBean(Misnamed.class)
        .withBean("legacy", Cache.class, () -> new ConcurrentMapCache("legacy"))
        .withBean(
            "spec",
            com.github.benmanes.caffeine.cache.Caffeine.class,
            com.github.benmanes.caffeine.cache.Caffeine::newBuilder)
        .run(
            context ->
                assertThat(warnings(output))
                    .hasSize(3)
                    .anyMatch(
                        line ->
                            line.contains("Misnamed.find") && line.contains("cacheManager 'gone'"))
                    .anyMatch(line -> line.contains("keyGenerator 'lost'"))
                    .anyMatch(line -> line.contains("legacy, spec")));
  }

  @Test
  void annotationsThatAreSwitchedOffAreNamed(CapturedOutput output) {
    application("enable-caching=false")
        .withBean(Shop.class)
        .run(
            context ->
                assertThat(warnings(output))
                    .singleElement()
                    .asString()
                    .contains("Shop.change", "enable-caching"));
  }
}
