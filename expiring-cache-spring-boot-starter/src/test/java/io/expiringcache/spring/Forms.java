package io.expiringcache.spring;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** Further forms of key, condition and cache, each of which notes when it is evaluated. */
public interface Forms {
  /** A value whose type varies, behind a getter that says nothing of it. */
  record Box(Object content, Number amount) {}

  Object answer();

  @Cacheable(value = "a", key = "#name + ':' + #id")
  default Object concatenation(String name, Long id) {
    return answer();
  }

  @Cacheable(value = "a", key = "#first + #second")
  default Object sum(Object first, Object second) {
    return answer();
  }

  @Cacheable(value = "a", key = "#first + #second + ''")
  default Object texts(String first, String second) {
    return answer();
  }

  @Cacheable(value = "a", key = "#box.amount + 1", condition = "#box.amount > 1")
  default Object arithmetic(Box box) {
    return answer();
  }

  @Cacheable(value = "a", key = "T(String).valueOf(#box.content)")
  default Object overload(Box box) {
    return answer();
  }

  @Cacheable(value = "a", key = "'all'")
  default Object literal(Long id) {
    return answer();
  }

  @Cacheable(value = "a", key = "{#root.methodName, #id, targetClass.simpleName, #root.args[0]}")
  default Object list(Long id) {
    return answer();
  }

  @Cacheable(value = "a", key = "#root.caches[0].name + method.name + #user?.boss?.name")
  default Object fromTheRoot(Catalogue.User user) {
    return answer();
  }

  @Cacheable(value = "a", key = "id")
  default Object forgottenHash(Long id) {
    return answer();
  }

  @Cacheable(value = "a", key = "#id +")
  default Object unparseable(Long id) {
    return answer();
  }

  @Cacheable(value = "a", key = "#result", unless = "#result == 2")
  default Object parameterCalledResult(Long result) {
    return answer();
  }

  @Cacheable(
      value = "a",
      key = "@notes.note('key', #id)",
      condition = "@notes.note('if', #id != 1)")
  default Object noted(Long id) {
    return answer();
  }

  @Cacheable(
      value = "a",
      key = "@notes.note('key', #id)",
      condition = "#id != null && #id > 0",
      sync = true)
  default Object notedSync(Long id) {
    return answer();
  }

  @Cacheable(
      value = "a",
      key = "@notes.note('key', #id)",
      unless = "@notes.note('unless', #id == 2)")
  default Mono<Object> notedMono(Long id) {
    return Mono.fromSupplier(this::answer);
  }

  @Cacheable(value = "a", condition = "#name")
  default Object textAsCondition(String name) {
    return answer();
  }

  @Cacheable(value = "a", keyGenerator = "noting", cacheResolver = "byArgument")
  default Object resolved(Long id) {
    return answer();
  }

  @Cacheable(value = "a", keyGenerator = "noting", cacheResolver = "byArgument")
  default CompletableFuture<Object> resolvedFuture(Long id) {
    return CompletableFuture.supplyAsync(this::answer, Runnable::run);
  }

  @Cacheable(value = "b", cacheManager = "cacheManager")
  default Object namedManager(Long id) {
    return answer();
  }

  @Cacheable(value = "b", cacheManager = "gone")
  default Object missingManager(Long id) {
    return answer();
  }

  @CachePut(value = "a", key = "#result", condition = "#id != 1", unless = "#id == 2")
  default Object putByResult(Long id) {
    return answer();
  }

  @CachePut(value = "a", key = "@notes.note('key', #id)")
  default Optional<Object> putOptional(Long id) {
    return Optional.ofNullable(answer());
  }

  @CachePut(value = "a", key = "#id")
  default Object putUndeclaredFuture(Long id) {
    return CompletableFuture.supplyAsync(this::answer, Runnable::run);
  }

  @CacheEvict(value = "a", key = "@notes.note('key', #id)", condition = "#result != null")
  default Object evictAfter(Long id) {
    return answer();
  }

  @CacheEvict(value = "a", key = "@notes.note('key', #id)", beforeInvocation = true)
  default Object evictBefore(Long id) {
    return answer();
  }

  @CacheEvict(value = "b", allEntries = true, condition = "#id == 0")
  default Object clearIf(Long id) {
    return answer();
  }
}
