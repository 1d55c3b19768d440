package io.expiringcache.stores;

import io.expiringcache.CacheStore;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import io.expiringcache.stores.internal.redis.RedisLink;
import io.expiringcache.stores.internal.redis.entries.RedisCache;
import io.expiringcache.stores.internal.redis.format.MessageSigner;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.lettuce.core.AbstractRedisClient;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Shares entries among nodes through Redis 6.2 or later, and carries each node's invalidations to
 * the others' memory. It needs {@code io.lettuce:lettuce-core}. Thread-safe.
 *
 * <p>Other nodes hear of a write shortly after it returns, not before. While Redis cannot be
 * reached, each node runs on its own memory; when it is back, the node replays the invalidations
 * that it made, and empties its caches in memory if it may have missed another's.
 */
public final class RedisStore implements CacheStore, AutoCloseable {
  private final RedisLink link;
  private final ValueCodec values;

  private final CacheStore invalidationsOnly = new InvalidationsOnly();

  private RedisStore(RedisLink link, ValueCodec values) {
    this.link = link;
    this.values = values;
  }

  /**
   * Connects, waiting a few seconds at most. If Redis is not there, the store opens with a {@link
   * #problem} and keeps trying.
   *
   * @param client a {@code RedisClient} with a URI, or a {@code RedisClusterClient}. It is asked
   *     for at each attempt to connect, and is not shut down
   * @param keyPrefix keeps applications apart. It must not be empty or hold {@code ::}
   * @param timeout how long a command may go unanswered
   */
  public static RedisStore open(
      Supplier<? extends AbstractRedisClient> client,
      String keyPrefix,
      Duration timeout,
      JsonCodec codec) {
    RedisKeyNames names = new RedisKeyNames(keyPrefix);
    MessageSigner signer = new MessageSigner(codec.values.cipher, names);
    return new RedisStore(
        new RedisLink(client, names, signer, Checks.positive(timeout, "timeout")), codec.values);
  }

  /** Returns a store that carries invalidations only: keys reach Redis, and values never do. */
  public CacheStore invalidationsOnly() {
    return invalidationsOnly;
  }

  private final class InvalidationsOnly implements CacheStore {
    @Override
    public Optional<String> problem() {
      return link.problem();
    }

    @Override
    public <K, V> Store<K, V> attach(StoreContext<K> cache) {
      return new RedisCache<>(link, values, cache, false);
    }

    @Override
    public Store.Change removeByTags(Tags tags) {
      return link.removeByTags(tags, false);
    }
  }

  @Override
  public Optional<String> problem() {
    return link.problem();
  }

  /**
   * The connection, for the starter to start, watch and stop. Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings("InvalidBlockTag") // As below.
  public RedisLink link() {
    return link;
  }

  /**
   * Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings(
      "InvalidBlockTag") // Javadoc allows it, and fails on the internal types without it.
  @Override
  public <K, V> Store<K, V> attach(StoreContext<K> cache) {
    return new RedisCache<>(link, values, cache, true);
  }

  /**
   * Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings("InvalidBlockTag") // As above.
  @Override
  public Store.Change removeByTags(Tags tags) {
    return link.removeByTags(tags, true);
  }

  /**
   * Delivers the invalidations that are queued, closes its connections and ends its threads. It
   * waits up to 20 seconds, or until an attempt to connect fails, and logs an error for the rest.
   */
  @Override
  public void close() {
    link.close();
  }
}
