package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.CacheStats;
import io.expiringcache.internal.support.Failures;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.context.ApplicationContext;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** A service and the DAO that it calls cache the same key in the same cache. */
class NestedCallsTest extends AnnotationFixture {
  static class Service {
    private final Source dao;
    private final ObjectProvider<Service> self;
    private final CacheManager manager;

    Service(Source dao, ObjectProvider<Service> self, CacheManager manager) {
      this.dao = dao;
      this.self = self;
      this.manager = manager;
    }

    @Cacheable("a")
    public Object plain(Object id) {
      return dao.plain(id);
    }

    @Cacheable(value = "a", sync = true)
    public Object sync(Object id) {
      return dao.plainSync(id);
    }

    @Cacheable("a")
    public Object overSync(Object id) {
      return dao.plainSync(id);
    }

    @Caching(cacheable = @Cacheable("a"), evict = @CacheEvict("b"))
    public Object twoOperations(Object id) {
      return dao.optional(id).orElseThrow();
    }

    @Cacheable(value = "a", sync = true)
    public Object overALoader(Object id) {
      return manager.getCache("a").get(id, () -> dao.plain(id));
    }

    @Cacheable(value = "a", sync = true)
    public CompletableFuture<Object> future(Object id) {
      return dao.futureSync(id);
    }

    @Cacheable("a")
    public Mono<Object> mono(Object id) {
      return dao.mono(id);
    }

    @Cacheable("a")
    public Mono<Object> monoOverBlocking(Object id) {
      return Mono.fromSupplier(() -> dao.plain(id));
    }

    @Cacheable("a")
    public Flux<Object> flux(Object id) {
      return Flux.defer(() -> dao.flux(id));
    }

    @Cacheable("a")
    public Mono<Object> monoElsewhere(Object id) {
      return Mono.defer(() -> dao.mono(id)).subscribeOn(Schedulers.boundedElastic());
    }

    @Cacheable(value = "a", sync = true)
    public Mono<Object> monoSyncElsewhere(Object id) {
      return Mono.defer(() -> dao.monoSync(id)).subscribeOn(Schedulers.boundedElastic());
    }

    @Cacheable("a")
    public CompletableFuture<Object> futureElsewhere(Object id) {
      return CompletableFuture.supplyAsync(() -> dao.plain(id));
    }

    @CacheableAll(value = "a", sync = true)
    public Map<Object, Object> all(List<Object> ids) {
      return ids.stream().collect(Collectors.toMap(id -> id, dao::plainSync));
    }

    @Cacheable(value = "a", sync = true)
    public Object overBulk(Object id) {
      return self.getObject().all(List.of(id)).get(id);
    }

    @Cacheable(value = "b", unless = "true")
    public Mono<Object> other(Object id) {
      return Mono.just(id);
    }

    @Cacheable(value = "a", sync = true)
    public Object afterAnotherMiss(Object id) {
      return self.getObject().other(id).flatMap(dao::monoSync).block();
    }

    @Cacheable("a")
    public Mono<Object> monoAfterAnotherMiss(Object id) {
      return self.getObject().other(id).map(dao::plain);
    }

    @Caching(cacheable = @Cacheable("a"), evict = @CacheEvict("b"))
    public Mono<Object> readingAndEvicting(Object id) {
      return Mono.just("row");
    }

    @Cacheable("a")
    public Mono<Object> evictingElsewhere(Object id) {
      return Mono.defer(() -> self.getObject().readingAndEvicting(id))
          .subscribeOn(Schedulers.boundedElastic());
    }

    @CacheableAll("a")
    public Mono<Map<Integer, Integer>> depths(List<Integer> ids) {
      int id = ids.get(0);
      return id == 0
          ? Mono.just(Map.of(0, 0))
          : self.getObject().depths(List.of(id - 1)).map(up -> Map.of(id, up.get(id - 1) + 1));
    }

    @Cacheable(value = "a", sync = true)
    public Object endless(Object id) {
      return self.getObject().endless(id);
    }
  }

  static Stream<String> onOneThread() {
    return Stream.of(
        "plain",
        "sync",
        "overSync",
        "twoOperations",
        "overALoader",
        "future",
        "mono",
        "monoOverBlocking",
        "flux",
        "afterAnotherMiss",
        "monoAfterAnotherMiss",
        "all",
        "overBulk");
  }

  static Stream<String> onOtherThreads() {
    return Stream.of("monoElsewhere", "monoSyncElsewhere");
  }

  private ApplicationContextRunner nested(String setting) {
    return application("defaults.ttl=60s", setting).withBean(Source.class).withBean(Service.class);
  }

  private static Object call(ApplicationContext context, String method, Supplier<Object> row) {
    context.getBean(Source.class).answer(row);
    Service service = context.getBean(Service.class);
    return method.equals("all") ? service.all(List.of(1)).get(1) : Results.call(service, method, 1);
  }

  @ParameterizedTest
  @MethodSource("onOneThread")
  void theInnerCallGoesToItsMethodAndOneMissIsCounted(String method) {
    nested("fast-path=true")
        .run(
            context -> {
              assertThat(call(context, method, () -> "row")).isEqualTo("row");
              CacheStats stats = stats(context, "a");
              assertThat(List.of(stats.misses(), stats.loads(), stats.puts())).containsOnly(1L);
              assertThat(call(context, method, Source::fail)).isEqualTo("row");
            });
  }

  @ParameterizedTest
  @MethodSource({"onOneThread", "onOtherThreads"})
  void aRefreshSeesTheNewRow(String method) {
    nested("defaults.refresh-after=20s")
        .run(
            context -> {
              call(context, method, () -> "old");
              pass(20);
              assertThat(call(context, method, () -> "new")).isEqualTo("old");
              awaitRefreshes(context, "a", 1);
              assertThat(call(context, method, Source::fail)).isEqualTo("new");
            });
  }

  static Stream<String> undetectable() {
    return Stream.of("futureElsewhere");
  }

  @ParameterizedTest
  @MethodSource({"onOneThread", "onOtherThreads", "undetectable"})
  void aStaleValueIsNotSavedAsFresh(String method) {
    for (boolean copies : List.of(false, true)) {
      nested("defaults.stale-if-error=30s")
          .withPropertyValues("expiring-cache.defaults.copy-on-read=" + copies)
          .run(
              context -> {
                Object old = copies ? new ArrayList<>(List.of("old")) : "old";
                call(context, method, () -> old);
                pass(89);
                assertThat(call(context, method, Source::fail)).isEqualTo(old);
                pass(1);
                assertThatThrownBy(() -> call(context, method, Source::fail))
                    .matches(
                        thrown -> Failures.isCausedBy(thrown, UnsupportedOperationException.class));
              });
    }
  }

  @Test
  void aMethodThatCallsItselfWithoutEndFails() {
    nested("fast-path=true")
        .run(
            context ->
                assertThatIllegalStateException()
                    .isThrownBy(() -> context.getBean(Service.class).endless(1))
                    .withMessageContaining("would wait for itself"));
  }

  @Test
  void aBulkMonoMayCallItselfForOtherIds() {
    nested("fast-path=true")
        .run(
            context ->
                assertThat(context.getBean(Service.class).depths(List.of(25)).block())
                    .isEqualTo(Map.of(25, 25)));
  }

  @Test
  void anInnerCallOnAnotherThreadStillEvicts() {
    nested("defaults.stale-if-error=30s")
        .run(
            context -> {
              Contexts.cache(context, "b").put(1, "outdated");
              context.getBean(Service.class).evictingElsewhere(1).block();
              assertThat(Contexts.cache(context, "b").get(1)).isNull();
            });
  }

  @Test
  void aCallThatFollowsTheResultOnItsThreadIsAHit() {
    nested("fast-path=false")
        .run(
            context -> {
              Source dao = context.getBean(Source.class);
              dao.mono(1).flatMap(first -> dao.mono(1)).map(second -> dao.plain(1)).block();
              assertThat(dao.calls()).isEqualTo(1);
            });
  }
}
