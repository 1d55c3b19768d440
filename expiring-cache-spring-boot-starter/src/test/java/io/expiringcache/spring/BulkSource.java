package io.expiringcache.spring;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import reactor.core.publisher.Mono;

/** Adds the bulk methods, whose names start with "all". */
class BulkSource extends Source {
  @CacheableAll("a")
  public Map<Object, Object> all(List<Object> ids) {
    Map<Object, Object> values = new HashMap<>();
    ids.forEach(id -> values.put(id, plain(id)));
    return values;
  }

  @CacheableAll(value = "a", sync = true)
  public Map<Object, Object> allSync(List<Object> ids) {
    return all(ids);
  }

  @CacheableAll("a")
  public CompletableFuture<Map<Object, Object>> allFuture(List<Object> ids) {
    return CompletableFuture.supplyAsync(() -> all(ids), Runnable::run);
  }

  @CacheableAll(value = "a", sync = true)
  public Mono<Map<Object, Object>> allMonoSync(List<Object> ids) {
    return Mono.fromSupplier(() -> all(ids));
  }
}
