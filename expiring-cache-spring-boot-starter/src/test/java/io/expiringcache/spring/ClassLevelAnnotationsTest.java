package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** An operation of ours on a method replaces the operations of its class, as Spring's own do. */
class ClassLevelAnnotationsTest extends AnnotationFixture {
  private static final List<Integer> IDS = List.of(1);

  @Cacheable("a")
  static class Reading {
    private final AtomicInteger runs = new AtomicInteger();

    @CacheEvict("b")
    public Integer byKey(List<Integer> ids) {
      return runs.incrementAndGet();
    }

    @CacheEvictTags("'red'")
    public Integer byTags(List<Integer> ids) {
      return runs.incrementAndGet();
    }

    @CacheEvictAll("b")
    public Integer byKeys(List<Integer> ids) {
      return runs.incrementAndGet();
    }

    @CacheEvictPrefix("b")
    public Integer byPrefix(List<Integer> ids) {
      return runs.incrementAndGet();
    }

    @CacheEvictTags(value = "'red'", beforeInvocation = true)
    public CompletableFuture<Integer> future(List<Integer> ids) {
      return CompletableFuture.completedFuture(runs.incrementAndGet());
    }

    @CacheEvictAll("b")
    public Mono<Integer> mono(List<Integer> ids) {
      return Mono.fromSupplier(runs::incrementAndGet);
    }

    @CacheTags("'red'")
    @CacheTtl("1m")
    public Integer described(List<Integer> ids) {
      return runs.incrementAndGet();
    }
  }

  @CachePut("a")
  @CacheEvict(cacheNames = "b", allEntries = true)
  static class Writing {
    @CacheEvictTags("'red'")
    public String byTags(int id) {
      return "done";
    }
  }

  @Cacheable("a")
  interface Orders {
    @CacheEvictTags("'red'")
    int cancel(int id);
  }

  @Cacheable("a")
  static class Batches {
    @CacheableAll("b")
    public Map<Integer, String> many(List<Integer> ids) {
      return Map.of(1, "one");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"byKey", "byTags", "byKeys", "byPrefix", "future", "mono"})
  void aWriteInACacheableClassRunsEveryTime(String method) {
    application()
        .withBean(Reading.class)
        .run(
            context -> {
              for (int call = 1; call <= 3; call++) {
                assertThat(Results.call(context.getBean(Reading.class), method, IDS))
                    .isEqualTo(call);
              }
              assertThat(Contexts.nativeCache(context, "a").keys()).isEmpty();
            });
  }

  @Test
  void aWriteInACacheableInterfaceRunsEveryTime() {
    AtomicInteger runs = new AtomicInteger();
    class Counting implements Orders {
      @Override
      public int cancel(int id) {
        return runs.incrementAndGet();
      }
    }
    application()
        .withBean(Orders.class, Counting::new)
        .run(
            context -> {
              Orders orders = context.getBean(Orders.class);
              assertThat(List.of(orders.cancel(1), orders.cancel(1))).containsExactly(1, 2);
            });
  }

  @Test
  void thePutOfAClassIsReplacedButItsEvictStillRuns() {
    application()
        .withBean(Writing.class)
        .run(
            context -> {
              Contexts.cache(context, "b").put(1, "outdated");
              context.getBean(Writing.class).byTags(1);
              assertThat(Contexts.nativeCache(context, "a").keys()).isEmpty();
              assertThat(Contexts.nativeCache(context, "b").keys()).isEmpty();
            });
  }

  @Test
  void aReadOfManyKeysReplacesTheReadOfItsClass() {
    application()
        .withBean(Batches.class)
        .run(
            context -> {
              assertThat(context.getBean(Batches.class).many(IDS)).containsEntry(1, "one");
              assertThat(Contexts.nativeCache(context, "a").keys()).isEmpty();
              assertThat(Contexts.nativeCache(context, "b").keys()).containsOnly(1);
            });
  }

  @Test
  void tagsAndATtlAreNoOperationsAndReplaceNothing() {
    application()
        .withBean(Reading.class)
        .run(
            context -> {
              Reading reading = context.getBean(Reading.class);
              assertThat(List.of(reading.described(IDS), reading.described(IDS))).containsOnly(1);
              pass(60);
              assertThat(reading.described(IDS)).isEqualTo(2);
            });
  }
}
