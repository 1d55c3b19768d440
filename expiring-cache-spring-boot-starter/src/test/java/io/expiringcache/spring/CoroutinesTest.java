package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ApplicationContext;

/** Kotlin's suspend methods behave as those that return a Mono. */
@ParameterizedClass
@ValueSource(strings = {"plain", "sync", "keyed", "mixed"})
class CoroutinesTest extends AnnotationFixture {
  @Parameter String method;

  private Object call(ApplicationContext context, Supplier<String> answer) {
    SuspendingSource source = context.getBean(SuspendingSource.class);
    source.answer(answer);
    return Results.await(Coroutines.start(source, method, 1));
  }

  private static String fail() {
    throw new UnsupportedOperationException();
  }

  @Test
  void cachesAndServesStaleValues() {
    application("defaults.ttl=10m", "defaults.stale-if-error=30s")
        .withBean(SuspendingSource.class)
        .run(
            context -> {
              assertThat(call(context, () -> "old")).isEqualTo("old");
              assertThat(call(context, () -> "unused")).isEqualTo("old");
              pass(629);
              assertThat(call(context, CoroutinesTest::fail)).isEqualTo("old");
              pass(1);
              assertThatThrownBy(() -> call(context, CoroutinesTest::fail))
                  .isInstanceOf(UnsupportedOperationException.class);
              assertThat(call(context, () -> null)).isNull();
              assertThat(call(context, CoroutinesTest::fail)).isNull();
            });
  }

  @Test
  void isRefreshedAndRefusesAValueOfAnotherType() {
    application("defaults.ttl=10m", "defaults.refresh-after=20s")
        .withBean(SuspendingSource.class)
        .run(
            context -> {
              Contexts.cache(context, "a").put(1, 5);
              assertThat(call(context, () -> "old")).isEqualTo("old");
              pass(20);
              assertThat(call(context, () -> "new")).isEqualTo("old");
              awaitRefreshes(context, "a", 1);
              assertThat(call(context, CoroutinesTest::fail)).isEqualTo("new");
            });
  }

  @Test
  void aNestedCallOnAnotherDispatcherGoesToItsMethod() {
    application()
        .withUserConfiguration(SuspendingSource.class, SuspendingService.class)
        .run(
            context -> {
              assertThat(Coroutines.start(context.getBean(SuspendingService.class), 1).get())
                  .isEqualTo("first");
              assertThat(call(context, CoroutinesTest::fail)).isEqualTo("first");
            });
  }
}
