package io.expiringcache.internal.store;

import io.expiringcache.Ticker;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.support.KeyParts;
import java.util.List;

/**
 * What a store knows of the cache that it serves.
 *
 * @param memory how the store passes on invalidations from elsewhere
 */
public record StoreContext<K>(
    String name,
    String version,
    Ticker ticker,
    KeyParts<K> keyParts,
    StatsCounter counters,
    Listener<K> memory) {

  /** Drops copies from memory, and revokes the loads that would replace them. */
  public interface Listener<K> {
    void drop(K key);

    /** With no parts, every key. */
    void dropByPrefix(List<?> parts);
  }
}
