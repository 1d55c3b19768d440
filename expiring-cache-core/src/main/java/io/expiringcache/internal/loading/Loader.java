package io.expiringcache.internal.loading;

import io.expiringcache.Ttl;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/** Where a value comes from. A blocking loader is one whose stage is complete when it returns. */
@FunctionalInterface
public interface Loader<K, V> {

  CompletionStage<? extends @Nullable V> load(K key) throws Exception;

  /** Returns how long to keep a loaded value, given the cache's TTL. */
  default Ttl ttlOf(V value, Ttl usual) {
    return usual;
  }
}
