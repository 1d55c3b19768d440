package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.internal.settings.InvalidSettingException;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

class MisuseTest {
  static class NoUnit {
    @Cacheable("a")
    @CacheTtl("600")
    public void wrong() {}
  }

  static class NoPlaceholder {
    @Cacheable("a")
    @CacheTtl("${nope}")
    public void wrong() {}
  }

  static class BadExpression {
    @Cacheable("a")
    @CacheTtl("#result.")
    public void wrong() {}
  }

  static class UnknownVariable {
    @Cacheable("a")
    @CacheTtl("#resutl.ttl")
    public void wrong() {}
  }

  static class NothingCached {
    @CacheEvict("a")
    @CacheTtl("1m")
    public void wrong() {}
  }

  static class ShorterThanRefresh {
    @Cacheable("refreshed")
    @CacheTtl("1m")
    public void wrong() {}
  }

  static class NotIds {
    @CacheableAll("a")
    public Map<Long, Long> wrong(Long id) {
      return null;
    }
  }

  static class NotAMap {
    @CacheableAll("a")
    public Mono<List<Long>> wrong(List<Long> ids) {
      return null;
    }
  }

  static class NoCache {
    @CacheableAll
    public Map<Long, Long> wrong(List<Long> ids) {
      return null;
    }
  }

  static class UnknownCache {
    @CacheEvictAll("b")
    public void wrong(List<Long> ids) {}
  }

  static class Twice {
    @Cacheable("a")
    @CacheableAll("a")
    public Map<Long, Long> wrong(List<Long> ids) {
      return null;
    }
  }

  static class Private {
    @CacheEvictAll("a")
    private void wrong(List<Long> ids) {}
  }

  static class Final {
    @CacheEvictAll("a")
    public final void wrong(List<Long> ids) {}
  }

  static class NoKeys {
    @CacheEvictAll("a")
    public void wrong(Long id) {}
  }

  static class NoParts {
    @CacheEvictPrefix("a")
    public void wrong() {}
  }

  static class ResultTooEarly {
    @CacheEvictPrefix(value = "a", parts = "#result", beforeInvocation = true)
    public void wrong() {}
  }

  static Class<?>[] beans() {
    return MisuseTest.class.getDeclaredClasses();
  }

  @ParameterizedTest
  @MethodSource("beans")
  <T> void stopsStartUpAndNamesTheMethodEvenOfALazyBean(Class<T> type) {
    runner("create-missing=false", "caches.a.ttl=1m", "caches.refreshed.refresh-after=2m")
        .withBean("bean", type, (Supplier<T>) null, definition -> definition.setLazyInit(true))
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .isInstanceOf(InvalidSettingException.class)
                    .hasMessageContaining(type.getName() + ".wrong"));
  }

  @ParameterizedTest
  @CsvSource({
    "caches.a.ttl=1m,defaults.refresh-after=2m",
    "defaults.cache-nulls=false,caches.a.null-ttl=1m"
  })
  void impossibleCombinationsNameBothProperties(String first, String second) {
    runner(first, second)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContainingAll(first.split("=")[0], second.split("=")[0]));
  }

  @Test
  void aCacheCanOptOutOfWhatItInherits() {
    runner(
            "defaults.refresh-after=2m",
            "defaults.null-ttl=1m",
            "caches.a.ttl=1m",
            "caches.a.refresh-after=none",
            "caches.a.cache-nulls=false")
        .run(context -> assertThat(context).hasNotFailed());
  }
}
