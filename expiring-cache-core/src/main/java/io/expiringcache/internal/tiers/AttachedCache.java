package io.expiringcache.internal.tiers;

import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.memory.KeyParts;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.StatsEvent;
import java.util.List;
import java.util.Set;

/** A cache as its store sees it. Another node's invalidations reach memory alone. */
public record AttachedCache<K>(
    String name,
    String version,
    Ticker ticker,
    Ttl waitTimeout,
    KeyParts<K> keyParts,
    MemoryCache<K, ?> memory,
    StatsCounter counters)
    implements StoreContext<K> {

  @Override
  public List<?> partsOf(K key) {
    return keyParts.of(key);
  }

  @Override
  public boolean isExpired(Store.Found<?> value) {
    return ExpiryPolicy.hasOutlived(value.savedAt(), value.ttl(), ticker.read());
  }

  @Override
  public void drop(K key) {
    memory.apply(Write.remove(key), null);
  }

  @Override
  public void dropByPrefix(List<?> parts) {
    memory.bulk().removeByPrefix(keyParts, parts, Set.of(), () -> {});
  }

  @Override
  public void dropByTags(Tags tags) {
    memory.bulk().removeByTags(tags, () -> {});
  }

  @Override
  public void recordFailure() {
    counters.count(StatsEvent.STORE_FAILURE);
  }

  @Override
  public void recordDrop() {
    counters.count(StatsEvent.STORE_DROP);
  }

  @Override
  public void recordPurge() {
    counters.count(StatsEvent.STORE_PURGE);
  }

  @Override
  public void recordUnreadable() {
    counters.count(StatsEvent.STORE_UNREADABLE);
  }

  @Override
  public void recordUnstorable(String type) {
    counters.unstorable(type);
  }
}
