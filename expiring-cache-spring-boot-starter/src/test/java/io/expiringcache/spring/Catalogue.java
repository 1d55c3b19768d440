package io.expiringcache.spring;

import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Methods in every style that the fast path must either serve like Spring, or leave to Spring. */
public interface Catalogue extends Forms {
  record User(Long id, String name, User boss) {}

  /** A bean with a getter, whose key cannot be hashed if its id is 3. */
  final class Order {
    private final Long id;

    Order(Long id) {
      this.id = id;
    }

    public Long getId() {
      return id;
    }

    @Override
    public int hashCode() {
      if (Objects.equals(id, 3L)) {
        throw new UnsupportedOperationException("no hash");
      }
      return Objects.hashCode(id);
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Order order && Objects.equals(id, order.id);
    }
  }

  @Cacheable("a")
  Object none();

  @Cacheable("a")
  Object one(Long id);

  @Cacheable("a")
  Object two(Long id, String name);

  @Cacheable("a")
  Object array(Long[] ids);

  @Cacheable("a")
  Object varargs(Long... ids);

  @Cacheable("a")
  Object order(Order order);

  @Cacheable(value = "a", key = "#id")
  Object named(String name, Long id);

  @Cacheable(value = "a", key = "#p1")
  Object positional(String name, Long id);

  @Cacheable(value = "a", key = "#p0")
  Object shadowed(String name, Long p0);

  @Cacheable(value = "a", key = "#missing")
  Object unknown(Long id);

  @Cacheable(value = "a", key = "#user.id")
  Object component(User user);

  @Cacheable(value = "a", key = "#user.boss.id")
  Object nested(User user);

  @Cacheable(value = "a", key = "#anything.id")
  Object property(Object anything);

  @Cacheable(value = "a", key = "'k' + #id")
  Object computed(Long id);

  @Cacheable(value = "a", unless = "#result == null")
  Object unless(Long id);

  @Cacheable(value = "a", condition = "#id != 1")
  Object condition(Long id);

  @Cacheable(value = "a", sync = true)
  Object sync(Long id);

  @Cacheable(value = "a", sync = true, unless = "false")
  Object illegal(Long id);

  @Cacheable({"b", "a"})
  Object both(Long id);

  @Cacheable(value = "a", keyGenerator = "constant")
  Object generated(Long id);

  Object configured(Long id);

  @Cacheable("a")
  Optional<Object> optional(Long id);

  @Cacheable("a")
  CompletableFuture<Object> future(Long id);

  @Cacheable(value = "a", sync = true)
  CompletableFuture<Object> futureSync(Long id);

  @Cacheable("a")
  Mono<Object> mono(Long id);

  @Cacheable(value = "a", sync = true)
  Mono<Object> monoSync(Long id);

  @Cacheable("a")
  Flux<Object> flux(Long id);

  @Cacheable(value = "lists", sync = true)
  Flux<Object> fluxSync(Long id);

  @CachePut(value = "a", key = "#user.id")
  Object put(User user);

  @CacheEvict("a")
  Object evict(Long id);

  @CacheEvict("a")
  Object evictTwo(Long id, String name);

  @CacheEvict(value = "b", allEntries = true, beforeInvocation = true)
  Object clear();

  @Caching(cacheable = @Cacheable("a"), evict = @CacheEvict("b"))
  Object mixed(Long id);

  /** Answers with a serial number, and now and then with null or a failure. */
  @CacheConfig(cacheNames = "b")
  class Counting implements Catalogue {
    private int calls;

    @Override
    public Object answer() {
      return next();
    }

    private Object next() {
      if (++calls % 7 == 0) {
        throw new ArithmeticException("call " + calls);
      }
      return calls % 5 == 0 ? null : calls;
    }

    @Override
    public Object none() {
      return next();
    }

    @Override
    public Object one(Long id) {
      return next();
    }

    @Override
    public Object two(Long id, String name) {
      return next();
    }

    @Override
    public Object array(Long[] ids) {
      return next();
    }

    @Override
    public Object varargs(Long... ids) {
      return next();
    }

    @Override
    public Object order(Order order) {
      return next();
    }

    @Override
    public Object named(String name, Long id) {
      return next();
    }

    @Override
    public Object positional(String name, Long id) {
      return next();
    }

    @Override
    public Object shadowed(String name, Long p0) {
      return next();
    }

    @Override
    public Object unknown(Long id) {
      return next();
    }

    @Override
    public Object component(User user) {
      return next();
    }

    @Override
    public Object nested(User user) {
      return next();
    }

    @Override
    public Object property(Object anything) {
      return next();
    }

    @Override
    public Object computed(Long id) {
      return next();
    }

    @Override
    public Object unless(Long id) {
      return next();
    }

    @Override
    public Object condition(Long id) {
      return next();
    }

    @Override
    public Object sync(Long id) {
      return next();
    }

    @Override
    public Object illegal(Long id) {
      return next();
    }

    @Override
    public Object both(Long id) {
      return next();
    }

    @Override
    public Object generated(Long id) {
      return next();
    }

    @Override
    @Cacheable
    public Object configured(Long id) {
      return next();
    }

    @Override
    public Optional<Object> optional(Long id) {
      return Optional.ofNullable(next());
    }

    @Override
    public CompletableFuture<Object> future(Long id) {
      return CompletableFuture.supplyAsync(this::next, Runnable::run);
    }

    @Override
    public CompletableFuture<Object> futureSync(Long id) {
      return CompletableFuture.supplyAsync(this::next, Runnable::run);
    }

    @Override
    public Mono<Object> mono(Long id) {
      return Mono.fromSupplier(this::next);
    }

    @Override
    public Mono<Object> monoSync(Long id) {
      return Mono.fromSupplier(this::next);
    }

    @Override
    public Flux<Object> flux(Long id) {
      return Mono.fromSupplier(this::next).flux();
    }

    @Override
    public Flux<Object> fluxSync(Long id) {
      return Mono.fromSupplier(this::next).flux();
    }

    @Override
    public Object put(User user) {
      return next();
    }

    @Override
    public Object evict(Long id) {
      return next();
    }

    @Override
    public Object evictTwo(Long id, String name) {
      return next();
    }

    @Override
    public Object clear() {
      return next();
    }

    @Override
    public Object mixed(Long id) {
      return next();
    }
  }
}
