package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Ttl;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.support.NullValue;
import org.springframework.context.ApplicationContext;
import org.springframework.objenesis.ObjenesisStd;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** A cached value that a method cannot return is a miss. */
class ValueTypesTest extends AnnotationFixture {
  static class Typed {
    @Cacheable("a")
    public String plain(int id) {
      return "new";
    }

    @Cacheable(value = "a", sync = true)
    public String sync(int id) {
      return "new";
    }

    @Cacheable("a")
    public Optional<String> optional(int id) {
      return Optional.of("new");
    }

    @Cacheable("a")
    public CompletableFuture<String> future(int id) {
      return CompletableFuture.completedFuture("new");
    }

    @Cacheable(value = "a", sync = true)
    public Mono<String> mono(int id) {
      return Mono.just("new");
    }

    @Cacheable("a")
    public Flux<String> flux(int id) {
      return Flux.just("new");
    }

    @Cacheable("a")
    public List<String> list(int id) {
      return List.of("new");
    }

    @Cacheable("a")
    public int primitive(int id) {
      return 7;
    }

    @CacheableAll("a")
    public Map<Integer, String> all(List<Integer> ids) {
      return Map.of(1, "new");
    }

    @Cacheable("a")
    @SuppressWarnings("unchecked")
    public List<String> unchecked(int id) {
      return (List<String>) (List<?>) List.of(id);
    }
  }

  private static Object call(ApplicationContext context, String method) {
    Typed typed = context.getBean(Typed.class);
    return switch (method) {
      case "all" -> typed.all(List.of(1)).get(1);
      case "list" -> typed.list(1).get(0);
      default -> Results.call(typed, method, 1);
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "sync", "optional", "future", "mono", "flux", "list", "all"})
  void aValueOfAnotherTypeIsReplacedInMemoryAndOnDiskWithOneWarning(
      String method, @TempDir Path folder, CapturedOutput output) {
    var application =
        application("defaults.store=disk", "disk.path=" + folder).withBean(Typed.class);
    application.run(context -> Contexts.cache(context, "a").put(1, List.of(5)));
    application.run(
        context -> {
          assertThat(call(context, method)).isEqualTo("new");
          assertThat(stats(context, "a").hits()).isZero();
          assertThat(stats(context, "a").misses()).isEqualTo(1);
          Contexts.cache(context, "a").put(1, List.of(6));
          assertThat(call(context, method)).isEqualTo("new");
        });
    application.run(
        context -> {
          assertThat(call(context, method)).isEqualTo("new");
          assertThat(stats(context, "a").misses()).isZero();
        });
    assertThat(warnings(output)).singleElement().asString().contains("Typed." + method, "Integer");
  }

  @Test
  void aCachedNullIsAMissForAMethodThatReturnsAPrimitive() {
    application("defaults.ttl=60s")
        .withBean(Typed.class)
        .run(
            context -> {
              Contexts.cache(context, "a").put(1, null);
              assertThat(context.getBean(Typed.class).primitive(1)).isEqualTo(7);
            });
  }

  @Test
  void whatAMethodItselfReturnedIsAHit(CapturedOutput output) {
    application()
        .withBean(Typed.class)
        .run(
            context -> {
              Typed typed = context.getBean(Typed.class);
              assertThat((Object) typed.unchecked(1)).isSameAs(typed.unchecked(1));
              assertThat(warnings(output)).isEmpty();
            });
  }

  @Test
  void aNullValueThatASerializerMadeIsNull() {
    application("defaults.null-ttl=10s")
        .run(
            context -> {
              Object copy = new ObjenesisStd().newInstance(NullValue.class);
              Cache cache = Contexts.cache(context, "a");
              cache.put(1, copy);
              cache.putIfAbsent(2, copy);
              assertThat(cache.<Object>get(3, () -> copy)).isNull();
              Contexts.nativeCache(context, "a").put(4, copy, Ttl.TEST);
              for (int key = 1; key <= 4; key++) {
                assertThat(cache.get(key).get()).isNull();
                assertThat(Contexts.nativeCache(context, "a").remainingTtl(key)).contains(Ttl.TEST);
              }
            });
  }
}
