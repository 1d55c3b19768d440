package io.expiringcache.benchmarks;

import java.util.concurrent.CompletableFuture;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;

/** The cached bean, with one method for each kind of call. */
public class Items {
  private long calls;

  /** An argument that holds the key. */
  public record User(Long id) {}

  private Long load(Long id) {
    calls++;
    return id;
  }

  /** How often the methods that are meant to hit have run. */
  public long calls() {
    return calls;
  }

  @Cacheable("items")
  public Long defaultKey(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", key = "#id")
  public Long namedKey(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", key = "#user.id")
  public Long propertyKey(User user) {
    return load(user.id());
  }

  @Cacheable("items")
  public Long twoParameters(String region, Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", key = "#region + ':' + #id")
  public Long concatenation(String region, Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", key = "'all'")
  public Long literal(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", key = "{#root.methodName, #id}")
  public Long list(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", condition = "#id >= 0")
  public Long condition(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", condition = "#id >= 0", sync = true)
  public Long conditionSync(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", keyGenerator = "methodAndId")
  public Long keyGenerator(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", cacheResolver = "byName")
  public Long resolver(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = "items", cacheManager = "cacheManager")
  public Long namedManager(Long id) {
    return load(id);
  }

  @Cacheable(cacheNames = {"items", "others"})
  public Long twoCaches(Long id) {
    return load(id);
  }

  @Cacheable("items")
  public Long varargs(Long... ids) {
    return load(ids[0]);
  }

  @Cacheable("items")
  public Long find(Long id) {
    return id;
  }

  @Cacheable(cacheNames = "items", sync = true)
  public Long findSync(Long id) {
    return id;
  }

  @Cacheable(cacheNames = "items", unless = "#result == null")
  public Long findUnless(Long id) {
    return id;
  }

  @Cacheable("items")
  public CompletableFuture<Long> findLater(Long id) {
    return CompletableFuture.completedFuture(id);
  }

  @CachePut("items")
  public Long put(Long id) {
    return id;
  }

  @CacheEvict("items")
  public Long evict(Long id) {
    return id;
  }

  @Caching(put = @CachePut("items"), evict = @CacheEvict("others"))
  public Long putAndEvict(Long id) {
    return id;
  }

  @Caching(evict = {@CacheEvict("items"), @CacheEvict("others")})
  public Long twoEvicts(Long id) {
    return id;
  }
}
