package io.expiringcache;

import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import java.util.Optional;

/**
 * A place for entries outside the heap, which any number of caches with different names can use.
 * The module {@code expiring-cache-stores} has the implementations; this interface is not for
 * applications to implement.
 *
 * <p>A failing store costs hits, and never makes a cache operation throw.
 */
public interface CacheStore {

  /** Returns what is wrong with the store at present, if anything. It shows no key or value. */
  Optional<String> problem();

  /**
   * Called by a cache as it is built. Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings(
      "InvalidBlockTag") // Javadoc allows it, and fails on the internal types without it.
  <K, V> Store<K, V> attach(StoreContext<K> cache);

  /**
   * Invalidates tags in all caches in the store, attached or not. Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings("InvalidBlockTag") // As above.
  Store.Change removeByTags(Tags tags);
}
