package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class ReturnTypesTest {

  /** Each method returns its argument, or nothing for "none", and counts its calls. */
  static class Echo {
    private int calls;

    public int calls() {
      return calls;
    }

    private String echo(String text) {
      calls++;
      if (text.equals("fail")) {
        throw new UnsupportedOperationException();
      }
      return text.equals("none") ? null : text;
    }

    @Cacheable("a")
    public String plain(String text) {
      return echo(text);
    }

    @Cacheable(value = "a", sync = true)
    public String plainSync(String text) {
      return echo(text);
    }

    @Cacheable("a")
    public Optional<String> optional(String text) {
      return Optional.ofNullable(echo(text));
    }

    @Cacheable(value = "a", sync = true)
    public Optional<String> optionalSync(String text) {
      return optional(text);
    }

    @Cacheable("a")
    public CompletableFuture<String> future(String text) {
      return CompletableFuture.completedFuture(echo(text));
    }

    @Cacheable(value = "a", sync = true)
    public CompletableFuture<String> futureSync(String text) {
      return future(text);
    }

    @Cacheable("a")
    public Mono<String> mono(String text) {
      return Mono.fromSupplier(() -> echo(text));
    }

    @Cacheable(value = "a", sync = true)
    public Mono<String> monoSync(String text) {
      return mono(text);
    }

    @Cacheable("a")
    public Flux<String> flux(String text) {
      return mono(text).flux();
    }

    @Cacheable(value = "a", sync = true)
    public Flux<String> fluxSync(String text) {
      return flux(text);
    }
  }

  static Stream<String> methods() {
    return Stream.of("plain", "optional", "future", "mono", "flux")
        .flatMap(name -> Stream.of(name, name + "Sync"));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void cachesValuesAndEmptyResultsButNotFailures(String method) {
    runner()
        .withBean(Echo.class)
        .run(
            context -> {
              Echo echo = context.getBean(Echo.class);
              for (int i = 0; i < 2; i++) {
                assertThat(Results.call(echo, method, "x")).isEqualTo("x");
                assertThat(Results.call(echo, method, "none")).isNull();
                assertThatThrownBy(() -> Results.call(echo, method, "fail"))
                    .isInstanceOf(UnsupportedOperationException.class);
              }
              assertThat(echo.calls()).isEqualTo(4);
            });
  }

  @ParameterizedTest
  @MethodSource("methods")
  void cachesNoEmptyResultIfAsked(String method) {
    org.junit.jupiter.api.Assumptions.assumeFalse(method.startsWith("flux"));
    runner("defaults.cache-nulls=false")
        .withBean(Echo.class)
        .run(
            context -> {
              Echo echo = context.getBean(Echo.class);
              assertThat(Results.call(echo, method, "none")).isNull();
              assertThat(Results.call(echo, method, "none")).isNull();
              assertThat(echo.calls()).isEqualTo(2);
            });
  }
}
