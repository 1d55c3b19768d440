package io.expiringcache.spring;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** One tagged method for each way of returning and saving. A value's words are its tags. */
class Tagged {
  private static final String WORDS = "#result.split(' ')";

  private volatile Supplier<String> answer = () -> "red";

  public void answer(Supplier<String> answer) {
    this.answer = answer;
  }

  @Cacheable("a")
  @CacheTags({WORDS, "'id:' + #id"})
  public String plain(int id) {
    return answer.get();
  }

  @Cacheable(value = "a", sync = true)
  @CacheTags(WORDS)
  public Optional<String> optional(int id) {
    return Optional.ofNullable(answer.get());
  }

  @Cacheable("a")
  @CacheTags(WORDS)
  public CompletableFuture<String> future(int id) {
    return CompletableFuture.supplyAsync(answer);
  }

  @Cacheable(value = "a", sync = true)
  @CacheTags(WORDS)
  public Mono<String> mono(int id) {
    return Mono.fromSupplier(answer);
  }

  @Cacheable("a")
  @CacheTags("#result.![split(' ')]")
  public Flux<String> flux(int id) {
    return mono(id).flux();
  }

  @CachePut({"a", "b"})
  @CacheTags(WORDS)
  public String put(int id) {
    return answer.get();
  }

  @CacheableAll("a")
  @CacheTags(WORDS)
  public Map<Integer, String> all(List<Integer> ids) {
    return Map.of(1, "red", 2, "blue");
  }

  @CacheableAll("a")
  @CacheTags(WORDS)
  public Map<Integer, String> each(List<Integer> ids) {
    return ids.stream().collect(Collectors.toMap(id -> id, id -> answer.get()));
  }

  @Cacheable("a")
  @CacheTags("#result.missing")
  public String broken(int id) {
    return answer.get();
  }

  @CacheEvictTags("#tags")
  public void evict(Object tags) {}

  @CacheEvictTags(value = "#tag", cacheNames = "b")
  public Mono<String> evictFromB(String tag) {
    return Mono.just("done");
  }

  @CacheEvictTags(value = "#tag", beforeInvocation = true)
  public void evictAndFail(String tag) {
    Source.fail();
  }
}
