package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;

/** A load that was given a stale value is never saved as fresh, whatever it makes of it. */
class StaleInputsTest extends BackgroundFixture {
  static class Rows {
    @Cacheable("rows")
    public Object row(Object id) {
      return Source.fail();
    }

    @Cacheable("a")
    public Object sameCache(Object id) {
      return Source.fail();
    }

    @Cacheable(value = "a", sync = true)
    public Object sameCacheSync(Object id) {
      return Source.fail();
    }
  }

  private ApplicationContextRunner nested(String setting) {
    return application(STALE, setting).withBean(BulkSource.class).withBean(Rows.class);
  }

  private Object elsewhere(Supplier<Object> call) {
    return soon(waiting(call));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void itsOwnKeysStaleValueFromAnotherThreadAfterATimeoutIsNotSaved(boolean derived) {
    run(
        nested("defaults.wait-timeout=10ms"),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  Rows rows = context.getBean(Rows.class);
                  expire(source, method);
                  if (!SYNC_METHODS.contains(method)) {
                    Contexts.nativeCache(context, "a").getAsync(method, key -> gate());
                  }
                  source.answer(
                      () -> {
                        Object stale = elsewhere(() -> rows.sameCacheSync(method));
                        return derived ? "from " + stale : stale;
                      });

                  assertThat(call(source, method)).isEqualTo(derived ? "from stale" : "stale");
                  assertThat(cached(context, "a", method)).isNull();
                }));
  }

  @Test
  void whatIsMadeOfItsOwnKeysStaleValueFromAnotherThreadAfterAFailureIsNotSaved() {
    run(
        nested("defaults.ttl=5m"),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  Rows rows = context.getBean(Rows.class);
                  expire(source, method);
                  source.answer(() -> "from " + elsewhere(() -> rows.sameCache(method)));

                  assertThat(call(source, method)).isEqualTo("from stale");
                  assertThat(cached(context, "a", method)).isNull();
                }));
  }

  @ParameterizedTest
  @ValueSource(strings = {"defaults.ttl=5m", NEVER_SLOW})
  void whatIsMadeOfAnotherCachesStaleValueIsNotSaved(String setting) {
    run(
        nested(setting),
        context ->
            forEach(
                METHODS,
                method -> {
                  Source source = context.getBean(Source.class);
                  Contexts.cache(context, "rows").put(1, "stale row");
                  expire(source, method);
                  source.answer(() -> "from " + context.getBean(Rows.class).row(1));

                  assertThat(call(source, method)).isEqualTo("from stale row");
                  assertThat(cached(context, "a", method)).isNull();

                  Contexts.cache(context, "rows").put(1, "fresh row");
                  assertThat(call(source, method)).isEqualTo("from fresh row");
                  assertThat(cached(context, "a", method)).isEqualTo("from fresh row");
                }));
  }

  @Test
  void aRefreshGivenAStaleValueDoesNotReplaceTheEntry() {
    run(
        nested(REFRESH),
        context -> {
          Contexts.cache(context, "rows").put(1, "stale row");
          pass(301);
          forEach(
              METHODS,
              method -> {
                Source source = context.getBean(Source.class);
                age(source, method);
                source.answer(() -> "from " + context.getBean(Rows.class).row(1));

                refreshBy(context, () -> call(source, method));

                assertThat(cached(context, "a", method)).isEqualTo("old");
              });
        });
  }
}
