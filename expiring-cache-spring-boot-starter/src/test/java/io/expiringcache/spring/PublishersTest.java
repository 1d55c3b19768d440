package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.core.SpringProperties;
import org.springframework.test.util.ReflectionTestUtils;
import reactor.core.publisher.Mono;

/** Where Spring treats a method that returns a publisher in its own way. */
class PublishersTest {
  static class Twice {
    @Cacheable({"a", "b"})
    public Mono<String> both(int id) {
      return Mono.just("loaded");
    }
  }

  @Test
  void everyNamedCacheIsFilledUnlessItWasInvalidatedMeanwhile() {
    runner()
        .withBean(Twice.class)
        .run(
            context -> {
              context.getBean(Twice.class).both(1).block();
              Mono<String> overtaken = context.getBean(Twice.class).both(2);
              cache(context, "b").evict(2);
              overtaken.block();

              assertThat(cache(context, "a").get(1, String.class)).isEqualTo("loaded");
              assertThat(cache(context, "b").get(1, String.class)).isEqualTo("loaded");
              assertThat(cache(context, "a").get(2, String.class)).isEqualTo("loaded");
              assertThat(cache(context, "b").get(2)).isNull();
            });
  }

  @Test
  void thePublisherItselfIsCachedIfSpringIsToldToIgnoreIt() {
    String flag = CacheAspectSupport.IGNORE_REACTIVESTREAMS_PROPERTY_NAME;
    runner()
        .withBean(Source.class)
        .run(
            context -> {
              // Spring reads the flag once for each JVM, and then makes no handler.
              ReflectionTestUtils.setField(
                  context.getBean(CacheAspectSupport.class), "reactiveCachingHandler", null);
              SpringProperties.setFlag(flag);
              try {
                Source source = context.getBean(Source.class);
                assertThat(source.mono(1)).isSameAs(source.mono(1));
              } finally {
                SpringProperties.setProperty(flag, null);
              }
            });
  }
}
