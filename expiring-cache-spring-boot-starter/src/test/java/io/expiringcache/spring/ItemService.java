package io.expiringcache.spring;

import io.expiringcache.internal.support.Failures;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** One annotated method for each way to read, write and invalidate. Each cache has one bean. */
@CacheConfig(cacheResolver = "cacheOfTheService")
class ItemService {
  static final List<String> READS = List.of("plain", "sync", "optional", "future", "mono", "all");
  private static final String TAGS = "#result.tags";

  private final String cache;
  private final Origin origin;

  /** What the methods do when they are not answered from the cache. */
  interface Origin {
    Map<Integer, Item> load(String cache, List<Integer> keys);
  }

  /** Its package is not an allowed one, so it can be stored only under a secret. */
  record Item(long id, List<String> tags, String text) implements Serializable {
    /** In the text of every item, and never readable in a store. */
    static final String PRIVATE = "confidential";

    static Item of(long id, List<String> tags, int bytes) {
      return new Item(id, new ArrayList<>(tags), PRIVATE.repeat(1 + bytes / PRIVATE.length()));
    }

    /** What a careless caller does. */
    void spoil() {
      tags.clear();
    }

    @Override
    public String toString() {
      return "#" + id + tags;
    }
  }

  ItemService(String cache, Origin origin) {
    this.cache = cache;
    this.origin = origin;
  }

  /** Calls one of {@link #READS} on a proxy. Only "all" takes more than one key. */
  static Map<Integer, Item> read(ItemService service, String how, List<Integer> keys) {
    int key = keys.get(0);
    try {
      return switch (how) {
        case "plain" -> Map.of(key, service.plain(key));
        case "sync" -> Map.of(key, service.sync(key));
        case "optional" -> Map.of(key, service.optional(key).orElseThrow());
        case "future" -> Map.of(key, service.future(key).join());
        case "mono" -> Map.of(key, service.mono(key).block());
        default -> service.all(keys);
      };
    } catch (CompletionException e) {
      throw Failures.<RuntimeException>rethrow(e.getCause());
    }
  }

  public String cache() {
    return cache;
  }

  @Cacheable
  @CacheTags(TAGS)
  public Item plain(int key) {
    return origin.load(cache, List.of(key)).get(key);
  }

  @Cacheable(sync = true)
  @CacheTags(TAGS)
  public Item sync(int key) {
    return plain(key);
  }

  @Cacheable
  @CacheTags(TAGS)
  public Optional<Item> optional(int key) {
    return Optional.of(plain(key));
  }

  @Cacheable(sync = true)
  @CacheTags(TAGS)
  public CompletableFuture<Item> future(int key) {
    return CompletableFuture.supplyAsync(() -> plain(key), Runnable::run);
  }

  @Cacheable
  @CacheTags(TAGS)
  public Mono<Item> mono(int key) {
    return Mono.fromSupplier(() -> plain(key));
  }

  @CacheableAll
  @CacheTags(TAGS)
  public Map<Integer, Item> all(List<Integer> keys) {
    return origin.load(cache, keys);
  }

  @CachePut(key = "#key")
  @CacheTags(TAGS)
  public Item put(int key, Item item) {
    return item;
  }

  @CacheEvict
  public void evict(int key) {}

  @CacheEvict(beforeInvocation = true)
  public void evictFirst(int key) {}

  @CacheEvictAll
  public void evictAll(List<Integer> keys) {}

  @CacheEvictPrefix(parts = "#key")
  public void evictPrefix(int key) {}

  @CacheEvict(allEntries = true)
  public void clear() {}

  @CacheEvictTags("#tag")
  public void evictTag(String tag) {}

  @CacheEvictTags(value = "#tag", beforeInvocation = true)
  public void evictTagFirst(String tag) {}

  @CacheEvictTags(value = "#tag", cacheNames = Deployment.LARGE)
  public void evictTagOfLarge(String tag) {}
}
