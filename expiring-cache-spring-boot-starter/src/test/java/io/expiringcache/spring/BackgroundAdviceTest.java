package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.aspectj.lang.ProceedingJoinPoint;
import org.aspectj.lang.annotation.Around;
import org.aspectj.lang.annotation.Aspect;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;
import reactor.core.publisher.Mono;

/**
 * A background load runs the outer advice again for its context only. The value and the exception
 * that count are those at the cache's own place in the chain.
 */
class BackgroundAdviceTest extends BackgroundFixture {
  private final Advice advice = new Advice();

  /** Changes the value or the failure of every kind of method. */
  @Aspect
  @Order(0)
  static class Advice {
    volatile UnaryOperator<Object> onValue = value -> value;
    volatile Function<Throwable, Object> onFailure = BackgroundFixture::fail;

    @Around(
        "@annotation(org.springframework.cache.annotation.Cacheable)"
            + " || @annotation(io.expiringcache.spring.CacheableAll)")
    public Object around(ProceedingJoinPoint call) throws Throwable {
      Object id = call.getArgs()[0];
      Object result;
      try {
        result = call.proceed();
      } catch (RuntimeException failure) {
        return recovered(id, failure);
      }
      if (result instanceof Mono<?> mono) {
        return mono.map(this::changed)
            .onErrorResume(failure -> Mono.fromSupplier(() -> recovered(id, failure)));
      } else if (result instanceof CompletableFuture<?> future) {
        return future.handle(
            (value, failure) -> failure == null ? changed(value) : recovered(id, failure));
      }
      return changed(result);
    }

    private Object changed(Object result) {
      return result instanceof Map<?, ?> values
          ? values.keySet().stream()
              .collect(Collectors.toMap(id -> id, id -> onValue.apply(values.get(id))))
          : onValue.apply(result);
    }

    private Object recovered(Object id, Throwable failure) {
      Object value =
          onFailure.apply(failure instanceof CompletionException ? failure.getCause() : failure);
      return id instanceof List<?> ids ? Map.of(ids.get(0), value) : value;
    }
  }

  @Configuration(proxyBeanMethods = false)
  @EnableAspectJAutoProxy(proxyTargetClass = true)
  static class Aspects {}

  private ApplicationContextRunner advised(String... settings) {
    return application(settings)
        .withUserConfiguration(Aspects.class)
        .withBean(Advice.class, () -> advice)
        .withBean(BulkSource.class);
  }

  private interface MethodTest {
    void run(ApplicationContext context, Source source, String method);
  }

  private void forEachMethod(ApplicationContextRunner runner, MethodTest test) {
    run(
        runner,
        context ->
            forEach(
                METHODS,
                method -> {
                  advice.onValue = value -> value;
                  test.run(context, context.getBean(Source.class), method);
                }));
  }

  private static Object notFound() {
    throw new ResponseStatusException(HttpStatus.NOT_FOUND);
  }

  private static Object dropSecret(Object value) {
    if (value instanceof List<?> rows) {
      rows.remove("secret");
    }
    return value;
  }

  private static Object rows() {
    return new ArrayList<>(List.of("public", "secret"));
  }

  @Test
  void aRefreshSavesTheValueAsItWasBeforeOuterAdviceChangedIt() {
    forEachMethod(
        advised(REFRESH, "defaults.copy-on-read=true"),
        (context, source, method) -> {
          age(source, method);
          source.answer(BackgroundAdviceTest::rows);
          advice.onValue = BackgroundAdviceTest::dropSecret;

          refreshBy(context, () -> call(source, method));

          assertThat(cached(context, "a", method)).isEqualTo(rows());
        });
  }

  @Test
  void aSlowLoadSavesTheValueAsItWasBeforeOuterAdviceChangedIt() {
    forEachMethod(
        advised(STALE, NEVER_SLOW, "defaults.copy-on-read=true"),
        (context, source, method) -> {
          expire(source, method);
          source.answer(BackgroundAdviceTest::rows);
          advice.onValue = BackgroundAdviceTest::dropSecret;

          assertThat(call(source, method)).isEqualTo(List.of("public"));
          assertThat(cached(context, "a", method)).isEqualTo(rows());
        });
  }

  @Test
  void aRefreshIsSavedThoughOuterAdviceThenThrows() {
    forEachMethod(
        advised(REFRESH),
        (context, source, method) -> {
          age(source, method);
          source.answer(() -> "fresh");
          advice.onValue = value -> value.equals("fresh") ? Source.fail() : value;

          refreshBy(context, () -> call(source, method));

          assertThat(cached(context, "a", method)).isEqualTo("fresh");
        });
  }

  @Test
  void anOuterFallbackSeesARefusalAndItsDefaultIsNotCached() {
    advice.onFailure = failure -> "default for " + failure.getClass().getSimpleName();
    forEachMethod(
        advised(STALE, NEVER_SLOW),
        (context, source, method) -> {
          expire(source, method);
          source.answer(BackgroundAdviceTest::notFound);
          int before = source.calls();

          assertThat(call(source, method)).isEqualTo("default for ResponseStatusException");
          assertThat(source.calls()).isEqualTo(before + 1);
          assertThat(cached(context, "a", method)).isNull();
        });
  }

  @Test
  void aRefusalThatOuterAdviceTranslatesIsStillARefusal() {
    advice.onFailure = failure -> fail(new IllegalStateException(failure.getClass().getName()));
    forEachMethod(
        advised(STALE, NEVER_SLOW),
        (context, source, method) -> {
          expire(source, method);
          source.answer(BackgroundAdviceTest::notFound);

          assertThatThrownBy(() -> call(source, method))
              .isInstanceOf(IllegalStateException.class)
              .hasMessage(ResponseStatusException.class.getName());
        });
  }

  @Test
  void anOutageThatOuterAdviceWouldCallARefusalGetsTheStaleValue() {
    advice.onFailure = failure -> notFound();
    forEachMethod(
        advised(STALE, NEVER_SLOW),
        (context, source, method) -> {
          expire(source, method);
          source.answer(Source::fail);

          assertThat(call(source, method)).isEqualTo("stale");
        });
  }

  @Test
  void aFailedRefreshDoesNotSaveAnOuterFallbacksDefault() {
    advice.onFailure = failure -> "default";
    forEachMethod(
        advised(REFRESH),
        (context, source, method) -> {
          age(source, method);
          source.answer(BackgroundAdviceTest::notFound);

          refreshBy(context, () -> call(source, method));

          assertThat(cached(context, "a", method)).isEqualTo("old");
        });
  }

  @Test
  void whatInnerAdviceReturnsIsTheValueOfABackgroundLoad() {
    advice.onFailure = failure -> "default";
    forEachMethod(
        advised(STALE, NEVER_SLOW, REFRESH).withUserConfiguration(CacheOutermost.class),
        (context, source, method) -> {
          expire(source, method);
          source.answer(BackgroundAdviceTest::notFound);
          assertThat(call(source, method)).isEqualTo("default");
          assertThat(cached(context, "a", method)).isEqualTo("default");

          pass(61);
          source.answer(() -> "fresh");
          advice.onValue = value -> "changed " + value;
          refreshBy(context, () -> call(source, method));
          assertThat(cached(context, "a", method)).isEqualTo("changed fresh");
        });
  }
}
