package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import javax.cache.annotation.CacheResult;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.AdviceMode;
import org.springframework.context.annotation.Configuration;

/** Where the starter's interceptor does not serve a method, start-up says what that costs. */
class IneffectiveAnnotationsTest extends AnnotationFixture {
  private static final String[] SETTINGS = {
    "caches.a.refresh-after=1m", "caches.a.stale-if-error=1m"
  };

  static class Prices {
    @Cacheable("a")
    public int price(int id) {
      return id;
    }

    @Cacheable("b")
    public int unaffected(int id) {
      return id;
    }
  }

  static class Standard {
    @CacheResult(cacheName = "a")
    public int price(int id) {
      return id;
    }
  }

  static class Staged {
    @Cacheable("a")
    public CompletionStage<Integer> price(int id) {
      return CompletableFuture.completedStage(id);
    }
  }

  @Configuration
  @EnableCaching(mode = AdviceMode.ASPECTJ)
  static class Woven {}

  @Configuration
  @EnableCaching
  static class Proxied {}

  private static void assertBothSettingsAreNamed(CapturedOutput output, String reason) {
    assertThat(warnings(output))
        .hasSize(2)
        .allSatisfy(
            line -> assertThat(line).contains(".price", reason).doesNotContain("unaffected"))
        .anyMatch(line -> line.contains("refresh-after"))
        .anyMatch(line -> line.contains("stale-if-error"));
  }

  @Test
  void nothingIsSaidWhereAllWorks(CapturedOutput output) {
    application(SETTINGS)
        .withBean(Prices.class)
        .run(context -> assertThat(warnings(output)).isEmpty());
  }

  @Test
  void aspectJMode(CapturedOutput output) {
    application(SETTINGS)
        .withUserConfiguration(Woven.class, Prices.class)
        .run(context -> assertBothSettingsAreNamed(output, "AspectJ"));
  }

  @Test
  void cacheResult(CapturedOutput output) {
    application(SETTINGS)
        .withBean(Standard.class)
        .run(context -> assertBothSettingsAreNamed(output, "@CacheResult"));
  }

  @Test
  void nothingIsSaidOfACompletionStage(CapturedOutput output) {
    application(SETTINGS)
        .withBean(Staged.class)
        .run(context -> assertThat(warnings(output)).isEmpty());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aChildContextWithoutEnableCaching(boolean autoConfigured, CapturedOutput output) {
    application()
        .run(
            parent ->
                (autoConfigured ? Contexts.runner() : new ApplicationContextRunner())
                    .withParent(parent.getSourceApplicationContext())
                    .withBean(Prices.class)
                    .run(
                        child ->
                            assertThat(warnings(output))
                                .singleElement()
                                .asString()
                                .contains("Prices.price", "Add @EnableCaching")));
  }

  @Test
  void aChildContextWithSpringsOwnInterceptor(CapturedOutput output) {
    application(SETTINGS)
        .run(
            parent ->
                new ApplicationContextRunner()
                    .withParent(parent.getSourceApplicationContext())
                    .withUserConfiguration(Proxied.class, Prices.class)
                    .run(child -> assertBothSettingsAreNamed(output, "other than the starter's")));
  }
}
