package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.reactivex.rxjava3.core.Flowable;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.reactivestreams.Publisher;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import reactor.core.publisher.Flux;

/** A write that returns many items invalidates even if its caller takes only the first. */
class PartlyConsumedStreamsTest {
  private static final Flux<String> ITEMS = Flux.just("first", "second", "third");

  private static final List<Function<Flux<?>, Object>> CONSUMERS =
      List.of(items -> items.next().block(), items -> items.take(1).blockLast(), Flux::blockFirst);

  @CacheConfig(cacheNames = "a")
  static class Writes {
    @CacheEvict
    public Flux<String> byKey(int id) {
      return ITEMS;
    }

    @CacheEvictTags("'red'")
    public Flux<String> byTags(int id) {
      return ITEMS;
    }

    @CacheEvictTags(value = "'red'", cacheNames = "a")
    public Flux<String> byTagsOfOneCache(int id) {
      return ITEMS;
    }

    @CacheEvictAll(keys = "{#id}")
    public Flux<String> byKeys(int id) {
      return ITEMS;
    }

    @CacheEvictPrefix
    public Flux<String> byPrefix(int id) {
      return ITEMS;
    }
  }

  static class PublisherWrites {
    @CacheEvictTags("'red'")
    public Publisher<String> byTags(int id) {
      return ITEMS;
    }
  }

  static class RxWrites {
    @CacheEvictTags("'red'")
    public Flowable<String> byTags(int id) {
      return Flowable.fromPublisher(ITEMS);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"byKey", "byTags", "byTagsOfOneCache", "byKeys", "byPrefix"})
  void aFluxInvalidates(String method) {
    assertInvalidates(Writes.class, method);
  }

  @Test
  void aPublisherInvalidates() {
    assertInvalidates(PublisherWrites.class, "byTags");
  }

  @Test
  void aFlowableInvalidates() {
    assertInvalidates(RxWrites.class, "byTags");
  }

  private static void assertInvalidates(Class<?> type, String method) {
    Contexts.runner()
        .withBean(type)
        .run(
            context -> {
              var cache = Contexts.nativeCache(context, "a");
              for (Function<Flux<?>, Object> consumer : CONSUMERS) {
                cache.put(1, "old", List.of("red"));
                var items = (Publisher<?>) Results.start(context.getBean(type), method, 1);
                assertThat(cache.keys()).as("before the subscription").containsOnly(1);
                assertThat(consumer.apply(Flux.from(items))).isEqualTo("first");
                assertThat(cache.keys()).isEmpty();
              }
            });
  }
}
