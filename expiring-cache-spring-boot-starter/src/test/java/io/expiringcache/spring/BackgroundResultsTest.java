package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.http.HttpStatus;
import reactor.core.publisher.Mono;

/** What a background load's callers get, and what is saved of it. */
class BackgroundResultsTest extends BackgroundFixture {
  private static final List<String> CHECKED = List.of("checked", "checkedSync", "allChecked");
  private static final List<String> TWO_CACHES =
      List.of("both", "bothFuture", "bothMono", "twoOperations");
  private static final String NO_STALE_FOR_IO =
      "defaults.stale-if-error-exclude=java.io.IOException";

  static class Files extends BulkSource {
    @Cacheable("a")
    public Object checked(Object id) throws IOException {
      return plain(id);
    }

    @Cacheable(value = "a", sync = true)
    public Object checkedSync(Object id) throws IOException {
      return plain(id);
    }

    @CacheableAll(value = "a", sync = true)
    public Map<Object, Object> allChecked(List<Object> ids) throws IOException {
      return all(ids);
    }
  }

  static class TwoCaches extends Source {
    @Cacheable({"a", "b"})
    public Object both(Object id) {
      return plain(id);
    }

    @Cacheable({"a", "b"})
    public CompletableFuture<Object> bothFuture(Object id) {
      return future(id);
    }

    @Cacheable({"a", "b"})
    public Mono<Object> bothMono(Object id) {
      return mono(id);
    }

    @Caching(cacheable = {@Cacheable("a"), @Cacheable("b")})
    public Object twoOperations(Object id) {
      return plain(id);
    }
  }

  @Test
  void anExcludedCheckedExceptionReachesEveryCallerAsItIs() {
    run(
        application(STALE, NEVER_SLOW, NO_STALE_FOR_IO).withBean(Files.class),
        context ->
            forEach(
                Stream.concat(CHECKED.stream(), Stream.of("futureSync", "monoSync")).toList(),
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  var load = gate();
                  source.answer(() -> fail((Throwable) load.join()));
                  var first = waiting(() -> call(source, method));
                  var second = waiting(() -> call(source, method));
                  var failure = new IOException();

                  load.complete(failure);

                  assertThatThrownBy(() -> soon(first)).isSameAs(failure);
                  assertThatThrownBy(() -> soon(second)).isSameAs(failure);
                }));
  }

  @Test
  void aCheckedExceptionReachesTheCallerAsItIsOnceTheStaleValueIsInvalidated() {
    run(
        application(STALE, NEVER_SLOW).withBean(Files.class),
        context ->
            forEach(
                CHECKED,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  var failure = new IOException();
                  source.answer(
                      () -> {
                        Contexts.cache(context, "a").evict(method);
                        return fail(failure);
                      });

                  assertThatThrownBy(() -> call(source, method)).isSameAs(failure);
                }));
  }

  @Test
  void aSlowLoadThatReturnsTheSameObjectAsTheStaleOneIsSaved() {
    run(
        application(STALE, SOON_SLOW).withBean(BulkSource.class),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  for (Object constant : List.of(Boolean.TRUE, "open", HttpStatus.OK)) {
                    Contexts.cache(context, "a").put(method, constant);
                    pass(301);
                    var load = gate();
                    source.answer(load::join);
                    assertThat(call(source, method)).isSameAs(constant);

                    load.complete(constant);

                    eventually("it is saved", () -> cached(context, "a", method) == constant);
                  }
                }));
  }

  @Test
  void aFailingMethodWithTwoCachesRunsOnce() {
    run(
        application(STALE, NEVER_SLOW).withBean(TwoCaches.class),
        context ->
            forEach(
                TWO_CACHES,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  int before = source.calls();

                  source.answer(Source::fail);
                  assertThat(call(source, method)).isEqualTo("stale");
                  assertThat(source.calls() - before).isEqualTo(1);

                  source.answer(() -> fail(new SecurityException()));
                  assertThatThrownBy(() -> call(source, method))
                      .isInstanceOf(SecurityException.class);
                  assertThat(source.calls() - before).isEqualTo(2);
                }));
  }

  @ParameterizedTest
  @CsvSource({"false, none", "true, none", "false, a", "true, b"})
  void oneBackgroundLoadFillsBothCaches(boolean late, String withoutStaleValue) {
    run(
        application(STALE, late ? SOON_SLOW : NEVER_SLOW).withBean(TwoCaches.class),
        context ->
            forEach(
                TWO_CACHES,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  Contexts.cache(context, withoutStaleValue).evict(method);
                  var load = late ? gate() : CompletableFuture.<Object>completedFuture("fresh");
                  source.answer(load::join);
                  int before = source.calls();

                  assertThat(soon(waiting(() -> call(source, method))))
                      .isEqualTo(late ? "stale" : "fresh");
                  load.complete("fresh");

                  for (String cache : List.of("a", "b")) {
                    eventually(
                        cache + " is filled", () -> "fresh".equals(cached(context, cache, method)));
                  }
                  assertThat(source.calls() - before).isEqualTo(1);
                }));
  }
}
