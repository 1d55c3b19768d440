package io.expiringcache.internal.tiers;

import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.store.StoreContext;
import io.expiringcache.internal.support.KeyParts;
import java.util.List;
import java.util.Set;

/** Applies another node's invalidations to memory alone. */
public record MemoryCopies<K, V>(MemoryCache<K, V> memory, KeyParts<K> keyParts)
    implements StoreContext.Listener<K> {

  @Override
  public void drop(K key) {
    memory.apply(Write.remove(key), () -> {});
  }

  @Override
  public void dropByPrefix(List<?> parts) {
    memory.removeByPrefix(keyParts, parts, Set.of(), () -> {});
  }
}
