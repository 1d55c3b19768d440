package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.Ttl;
import io.reactivex.rxjava3.core.Completable;
import io.reactivex.rxjava3.core.Flowable;
import io.reactivex.rxjava3.core.Maybe;
import io.reactivex.rxjava3.core.Observable;
import io.reactivex.rxjava3.core.Single;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.reactivestreams.Publisher;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.transaction.reactive.TransactionContext;
import reactor.core.publisher.Flux;
import reactor.util.context.Context;

/** Our own features on the return types that are neither Reactor's nor a CompletableFuture. */
class AdaptedTypesTest extends BackgroundFixture {
  private static final List<String> KOTLIN =
      List.of("flow", "suspendedFlow", "suspendedAll", "evictAll", "evictPrefix", "evictTag");
  private static final List<String> READS =
      List.of(
          "single",
          "maybe",
          "observable",
          "flowable",
          "publisher",
          "stage",
          "allSingle",
          "allStage",
          "flow",
          "suspendedFlow",
          "suspendedAll");

  private volatile Supplier<String> answer = () -> "old";

  @CacheTtl("10m")
  static class Service {
    private final Supplier<String> answer;

    Service(Supplier<String> answer) {
      this.answer = answer;
    }

    @Cacheable("a")
    @CacheTags("#id")
    public Single<String> single(String id) {
      return Single.fromCallable(answer::get);
    }

    @Cacheable(cacheNames = "a", sync = true)
    @CacheTags("#id")
    public Maybe<String> maybe(String id) {
      return Maybe.fromCallable(answer::get);
    }

    @Cacheable("a")
    @CacheTags("#id")
    public Observable<String> observable(String id) {
      return Observable.fromCallable(answer::get);
    }

    @Cacheable(cacheNames = "a", sync = true)
    @CacheTags("#id")
    public Flowable<String> flowable(String id) {
      return Flowable.fromCallable(answer::get);
    }

    @Cacheable("a")
    @CacheTags("#id")
    public Publisher<String> publisher(String id) {
      return Flowable.fromCallable(answer::get);
    }

    @Cacheable("a")
    @CacheTags("#id")
    public CompletionStage<String> stage(String id) {
      return CompletableFuture.completedStage(id).thenApply(same -> answer.get());
    }

    @CacheableAll("a")
    @CacheTags("'allSingle'")
    public Single<Map<String, String>> allSingle(List<String> ids) {
      return Single.fromCallable(() -> Map.of(ids.get(0), answer.get()));
    }

    @CacheableAll("a")
    @CacheTags("'allStage'")
    public CompletionStage<Map<String, String>> allStage(List<String> ids) {
      return CompletableFuture.completedStage(ids.get(0)).thenApply(id -> Map.of(id, answer.get()));
    }

    @CacheEvictAll("a")
    public Completable allEvicted(List<String> ids) {
      return Completable.complete();
    }
  }

  private Object valueOf(ApplicationContext context, String method, String id) {
    if (KOTLIN.contains(method)) {
      return KotlinStreams.call(context.getBean(KotlinStreams.class), method, id);
    }
    Object result = start(context.getBean(Service.class), method, id);
    Publisher<Object> items =
        ReactiveAdapterRegistry.getSharedInstance()
            .getAdapter(result.getClass())
            .toPublisher(result);
    Object value = soon(Flux.from(items).singleOrEmpty().toFuture());
    return value instanceof Map<?, ?> map ? map.get(id) : value;
  }

  /** Each method begins with "old" in the cache, under its own name. */
  private void forEachRead(BiConsumer<ApplicationContext, String> test, String... settings) {
    Supplier<String> current = () -> answer.get();
    run(
        application(settings)
            .withBean(Service.class, () -> new Service(current))
            .withBean(KotlinStreams.class, () -> new KotlinStreams(current)),
        context ->
            forEach(
                READS,
                method -> {
                  answer = () -> "old";
                  assertThat(valueOf(context, method, method)).isEqualTo("old");
                  answer = () -> "new";
                  test.accept(context, method);
                }));
  }

  @Test
  void anEntryHasItsTtlAndIsRefreshedAndInvalidated() {
    forEachRead(
        (context, method) -> {
          var cache = Contexts.nativeCache(context, "a");
          assertThat(cache.remainingTtl(method)).contains(Ttl.of(Duration.ofMinutes(10)));
          pass(61);
          refreshBy(context, () -> assertThat(valueOf(context, method, method)).isEqualTo("old"));
          answer = () -> "newer";
          assertThat(valueOf(context, method, method)).isEqualTo("new");

          for (String evict : List.of("evictTag", "evictAll", "evictPrefix", "allEvicted")) {
            valueOf(context, evict, method);
            answer = () -> evict;
            assertThat(valueOf(context, method, method)).isEqualTo(evict);
          }
        },
        REFRESH);
  }

  @Test
  void aStaleValueStandsInForAFailure() {
    forEachRead(
        (context, method) -> {
          pass(1800);
          answer = () -> (String) fail(new IllegalStateException("down"));
          assertThat(valueOf(context, method, method)).isEqualTo("old");
          assertThatThrownBy(() -> valueOf(context, method, "other")).hasMessage("down");
        },
        STALE);
  }

  @Test
  void aStaleValueStandsInForASlowLoadWhichIsSavedLater() {
    forEachRead(
        (context, method) -> {
          pass(1800);
          CompletableFuture<Object> slow = gate();
          answer = () -> (String) slow.join();
          assertThat(soon(waiting(() -> valueOf(context, method, method)))).isEqualTo("old");
          slow.complete("new");
          eventually("it is saved", () -> cached(context, "a", method) != null);
          assertThat(valueOf(context, method, method)).isEqualTo("new");
        },
        STALE,
        SOON_SLOW);
  }

  @Test
  void aSuspendMethodsRefreshHasItsCallersContextButNotItsTransaction() {
    run(
        application(REFRESH).withBean(KotlinStreams.class, () -> new KotlinStreams(answer)),
        context -> {
          KotlinStreams bean = context.getBean(KotlinStreams.class);
          KotlinStreams.contextKeys(bean, Context.empty());
          pass(61);
          Context callers = Context.of("tenant", "ann", TransactionContext.class, "open");
          refreshBy(context, () -> KotlinStreams.contextKeys(bean, callers));

          assertThat(KotlinStreams.contextKeys(bean, callers))
              .contains("tenant")
              .doesNotContain(TransactionContext.class);
        });
  }
}
