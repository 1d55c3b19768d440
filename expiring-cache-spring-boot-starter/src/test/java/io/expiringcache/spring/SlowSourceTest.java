package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** Loads hang on a future, so the outcome does not depend on how short the limits are. */
class SlowSourceTest extends AnnotationFixture {
  private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

  private ApplicationContextRunner slow(String setting) {
    return application("defaults.stale-if-error=1h", "defaults." + setting).withBean(Source.class);
  }

  @Test
  void everyKindOfMethodServesTheStaleValueWhileOneLoadGoesOn() {
    slow("stale-if-slow=10ms")
        .run(
            context -> {
              Source source = context.getBean(Source.class);
              for (String method : Source.methods().toList()) {
                source.answer(() -> "stale");
                Results.call(source, method, method);
                pass(301);
                var load = new CompletableFuture<>();
                source.answer(load::join);
                int before = source.calls();

                assertThat(
                        List.of(
                            Results.call(source, method, method),
                            Results.call(source, method, method)))
                    .as(method)
                    .containsOnly("stale");

                load.complete("fresh");
                RedisFixture.eventually()
                    .until(() -> Contexts.nativeCache(context, "a").keys().contains(method));
                assertThat(Results.call(source, method, method)).isEqualTo("fresh");
                assertThat(source.calls()).as(method).isEqualTo(before + 1);
              }
              assertThat(stats(context, "a").slowLoadStaleHits()).isEqualTo(20);
            });
  }

  @Test
  void aQuickAnswerOrRefusalReachesTheCallerAfterOneCall() {
    slow("stale-if-slow=1m")
        .run(
            context -> {
              Source source = context.getBean(Source.class);
              for (String method : Source.methods().toList()) {
                source.answer(() -> "stale");
                Results.call(source, method, method);
                pass(301);
                int before = source.calls();

                source.answer(
                    () -> {
                      throw new SecurityException();
                    });
                assertThatThrownBy(() -> Results.call(source, method, method))
                    .as(method)
                    .isInstanceOf(SecurityException.class);
                source.answer(Source::fail);
                assertThat(Results.call(source, method, method)).as(method).isEqualTo("stale");
                source.answer(() -> "fresh");
                assertThat(Results.call(source, method, method)).as(method).isEqualTo("fresh");
                assertThat(source.calls()).as(method).isEqualTo(before + 3);
              }
            });
  }

  @Test
  void aHungLoadHoldsNoCallerPastTheTimeout() {
    slow("wait-timeout=10ms")
        .run(
            context -> {
              Source source = context.getBean(Source.class);
              source.answer(() -> "own");
              for (String method :
                  Source.methods().filter(name -> name.endsWith("Sync")).toList()) {
                Contexts.nativeCache(context, "a")
                    .getAsync(method, key -> new CompletableFuture<>());
                assertThat(Results.call(source, method, method)).isEqualTo("own");
              }
              assertThat(stats(context, "a").waitTimeouts()).isEqualTo(5);
            });
  }

  @Test
  void aSuspendMethodServesTheStaleValue() {
    slow("stale-if-slow=10ms")
        .withBean(SuspendingSource.class)
        .run(
            context -> {
              SuspendingSource source = context.getBean(SuspendingSource.class);
              for (String method : List.of("plain", "sync")) {
                source.answer(() -> "stale");
                Coroutines.start(source, method, method.length()).join();
                pass(301);
                var load = new CompletableFuture<String>();
                source.answer(load::join);

                assertThat(Coroutines.start(source, method, method.length()).join())
                    .isEqualTo("stale");

                load.complete("fresh");
                RedisFixture.eventually()
                    .until(
                        () ->
                            "fresh"
                                .equals(Contexts.nativeCache(context, "a").get(method.length())));
              }
            });
  }

  static class Tenants {
    public String tenant() {
      return String.valueOf(TENANT.get());
    }

    @Cacheable(value = "a", key = "target.tenant()")
    public String rows(int version) {
      return tenant() + version;
    }

    @Cacheable(value = "b", key = "'all'")
    public Mono<String> fromContext(int version) {
      return Mono.deferContextual(context -> Mono.just(context.get("tenant") + "" + version));
    }
  }

  @Test
  void aLoadHasItsCallersContextOrIsLeftToTheCaller(CapturedOutput output) {
    slow("stale-if-slow=1m")
        .withBean(Tenants.class)
        .run(
            context -> {
              Tenants bean = context.getBean(Tenants.class);
              TENANT.set("acme");
              for (int version = 1; version <= 2; version++) {
                assertThat(bean.rows(version)).isEqualTo("acme" + version);
                assertThat(
                        bean.fromContext(version)
                            .contextWrite(own -> own.put("tenant", "acme"))
                            .block())
                    .isEqualTo("acme" + version);
                pass(301);
              }
              TENANT.remove();
              assertThat(warnings(output))
                  .singleElement()
                  .asString()
                  .contains("Tenants.rows was discarded");
            });
  }

  @Test
  void staleIfSlowIsRefusedWithoutStaleIfError() {
    application("caches.a.stale-if-slow=200ms")
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .hasMessageContainingAll("stale-if-slow", "Set stale-if-error"));
  }
}
