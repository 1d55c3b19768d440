package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.ManualTicker;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

class BulkAnnotationsTest {

  @CacheConfig(cacheNames = "a")
  static class Names {
    private final List<String> asked = new ArrayList<>();
    private Runnable meanwhile = () -> {};

    public List<String> asked() {
      return asked;
    }

    public void meanwhile(Runnable action) {
      meanwhile = action;
    }

    @Cacheable
    public String one(int id) {
      return "one" + id;
    }

    @Cacheable
    public String pair(int user, String item) {
      return item;
    }

    /** There is no name for 0. */
    @CacheableAll
    @CacheTtl("10m")
    public Map<Integer, String> plain(Collection<Integer> ids) {
      asked.add(ids.toString());
      meanwhile.run();
      return ids.stream()
          .filter(id -> id != 0)
          .collect(Collectors.toMap(id -> id, id -> "many" + id));
    }

    @CacheableAll(sync = true)
    @CacheTtl("10m")
    public Map<Integer, String> plainSync(Set<Integer> ids) {
      return plain(ids);
    }

    @CacheableAll
    @CacheTtl("10m")
    public CompletableFuture<Map<Integer, String>> future(Set<Integer> ids) {
      return CompletableFuture.supplyAsync(() -> plain(ids), Runnable::run);
    }

    @CacheableAll(sync = true)
    @CacheTtl("10m")
    public CompletableFuture<Map<Integer, String>> futureSync(Set<Integer> ids) {
      return future(ids);
    }

    @CacheableAll
    @CacheTtl("10m")
    public Mono<Map<Integer, String>> mono(Set<Integer> ids) {
      return Mono.fromSupplier(() -> plain(ids));
    }

    @CacheableAll(sync = true)
    @CacheTtl("10m")
    public Mono<Map<Integer, String>> monoSync(Set<Integer> ids) {
      return mono(ids);
    }

    @CacheableAll(sync = true)
    public CompletableFuture<Map<Integer, String>> never(List<Integer> ids) {
      asked.add(ids.toString());
      return new CompletableFuture<>();
    }

    @CacheEvictAll
    public void forget(List<Integer> ids) {
      meanwhile.run();
    }

    @CacheEvictAll(keys = "#ids", beforeInvocation = true)
    public void forgetFirst(String why, int... ids) {
      meanwhile.run();
    }

    @CacheEvictAll(keys = "#result")
    public Flux<Integer> forgetFlux(Integer id) {
      return Flux.just(id);
    }

    @CacheEvictPrefix
    public Mono<Void> forgetUser(int user) {
      return Mono.empty();
    }

    @CacheEvictPrefix(value = "a", parts = "#result")
    public CompletableFuture<Integer> forgetLater(CompletableFuture<Integer> user) {
      return user;
    }
  }

  static Stream<String> methods() {
    return Stream.of("plain", "future", "mono").flatMap(name -> Stream.of(name, name + "Sync"));
  }

  private static Object call(Names names, String method, Integer... ids) {
    return Results.call(names, method, new LinkedHashSet<>(List.of(ids)));
  }

  @ParameterizedTest
  @MethodSource("methods")
  void asksOnceForTheMissingIdsAndSharesEntries(String method) {
    runner()
        .withBean(Names.class)
        .withBean(ManualTicker.class)
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              names.one(2);
              names.meanwhile(() -> cache(context, "a").evict(1));
              assertThat(call(names, method, 3, 2, 0, 1)).hasToString("{3=many3, 2=one2, 1=many1}");
              assertThat(call(names, method, 0, 2, 3)).hasToString("{2=one2, 3=many3}");
              assertThat(call(names, method)).isEqualTo(Map.of());
              assertThat(names.asked()).containsExactly("[3, 0, 1]");
              assertThat(List.of(names.one(3), names.one(1))).containsExactly("many3", "one1");
              assertThat(nativeCache(context, "a").remainingTtl(3).orElseThrow())
                  .hasToString("10m");
            });
  }

  @ParameterizedTest
  @MethodSource("methods")
  void refreshesAndServesStaleValues(String method) {
    ExpiringCacheCustomizer inline =
        (name, builder) -> builder.refreshAfter(Duration.ofMinutes(2), Runnable::run);
    runner("defaults.stale-if-error=1h")
        .withBean(ExpiringCacheCustomizer.class, () -> inline)
        .withBean(Names.class)
        .withBean(ManualTicker.class)
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              List.of(1, 2).forEach(names::one);
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(2));
              assertThat(call(names, method, 1, 2)).hasToString("{1=one1, 2=one2}");
              assertThat(names.asked()).singleElement().isIn("[1, 2]", "[2, 1]");
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(10));
              names.meanwhile(Source::fail);
              assertThat(call(names, method, 1, 2)).hasToString("{1=many1, 2=many2}");
              assertThatThrownBy(() -> call(names, method, 1, 3))
                  .isInstanceOf(UnsupportedOperationException.class);
            });
  }

  @Test
  void withSyncAnIdThatIsLoadingIsNotAskedForAgain() {
    runner()
        .withBean(Names.class)
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              names.never(List.of(1, 2));
              names.never(List.of(2, 3));
              assertThat(names.asked()).containsExactly("[1, 2]", "[3]");
            });
  }

  @Test
  void evictsACollectionOfKeys() {
    runner()
        .withBean(Names.class)
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              names.plain(List.of(1, 2, 3, 4, 5));
              names.forget(List.of(1, 2));
              names.forgetFlux(5).blockLast();
              names.meanwhile(Source::fail);
              assertThatThrownBy(() -> names.forget(List.of(3)));
              assertThatThrownBy(() -> names.forgetFirst("why", 4));
              assertThat(
                      IntStream.rangeClosed(1, 5).filter(id -> cache(context, "a").get(id) != null))
                  .containsExactly(3);
            });
  }

  @Test
  void evictsSpringsCompositeKeysByPrefixOnceTheResultIsThere() {
    runner()
        .withBean(Names.class)
        .run(
            context -> {
              Names names = context.getBean(Names.class);
              List.of(1, 2, 11)
                  .forEach(user -> List.of("x", "y").forEach(item -> names.pair(user, item)));
              var user = new CompletableFuture<Integer>();
              Mono<Void> first = names.forgetUser(1);
              names.forgetLater(user);
              assertThat(nativeCache(context, "a").size()).isEqualTo(6);
              first.block();
              user.complete(2);
              assertThat(nativeCache(context, "a").removeByPrefix(11, "x")).isEqualTo(1);
              assertThat(nativeCache(context, "a").size()).isEqualTo(1);
            });
  }
}
