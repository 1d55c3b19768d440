package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Map;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Configuration;
import org.springframework.retry.annotation.Backoff;
import org.springframework.retry.annotation.EnableRetry;
import org.springframework.retry.annotation.Retryable;

/** A method is tried as often as its retry says, whichever thread it runs on. */
class BackgroundRetryTest extends BackgroundFixture {
  private static final List<String> RETRIED = List.of("retried", "retriedSync", "allRetried");
  private static final String EXCLUDED =
      "defaults.stale-if-error-exclude=java.lang.UnsupportedOperationException";

  @Configuration(proxyBeanMethods = false)
  @EnableRetry(proxyTargetClass = true)
  static class Retries {}

  static class Flaky extends BulkSource {
    @Retryable(maxAttempts = 3, backoff = @Backoff(delay = 1))
    @Cacheable("a")
    public Object retried(Object id) {
      return plain(id);
    }

    @Retryable(maxAttempts = 3, backoff = @Backoff(delay = 1))
    @Cacheable(value = "a", sync = true)
    public Object retriedSync(Object id) {
      return plain(id);
    }

    @Retryable(maxAttempts = 3, backoff = @Backoff(delay = 1))
    @CacheableAll("a")
    public Map<Object, Object> allRetried(List<Object> ids) {
      return all(ids);
    }
  }

  private ApplicationContextRunner retrying(boolean insideTheCache, String... settings) {
    var runner = application(settings).withUserConfiguration(Retries.class).withBean(Flaky.class);
    return insideTheCache ? runner.withUserConfiguration(CacheOutermost.class) : runner;
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aFailureThatReachesTheCallerIsTriedThreeTimes(boolean insideTheCache) {
    run(
        retrying(insideTheCache, STALE, NEVER_SLOW, EXCLUDED),
        context ->
            forEach(
                RETRIED,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  source.answer(Source::fail);
                  int before = source.calls();

                  assertThatThrownBy(() -> call(source, method))
                      .isInstanceOf(UnsupportedOperationException.class);
                  assertThat(source.calls() - before).isEqualTo(3);
                }));
  }

  @ParameterizedTest
  @CsvSource({"false, 1", "true, 3"})
  void onlyAnInnerRetryRepeatsABackgroundLoad(boolean insideTheCache, int attempts) {
    run(
        retrying(insideTheCache, STALE, NEVER_SLOW),
        context ->
            forEach(
                RETRIED,
                method -> {
                  Source source = context.getBean(Source.class);
                  expire(source, method);
                  source.answer(Source::fail);
                  int before = source.calls();

                  assertThat(call(source, method)).isEqualTo("stale");
                  assertThat(source.calls() - before).isEqualTo(attempts);
                }));
  }

  @ParameterizedTest
  @CsvSource({"false, 3", "true, 3"})
  void aRefreshIsRetriedAsOftenAsAMiss(boolean insideTheCache, int attempts) {
    run(
        retrying(insideTheCache, REFRESH),
        context ->
            forEach(
                RETRIED,
                method -> {
                  Source source = context.getBean(Source.class);
                  age(source, method);
                  source.answer(Source::fail);
                  int before = source.calls();

                  refreshBy(context, () -> call(source, method));

                  assertThat(source.calls() - before).isEqualTo(attempts);
                }));
  }
}
