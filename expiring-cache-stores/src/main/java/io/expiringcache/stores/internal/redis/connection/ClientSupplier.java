package io.expiringcache.stores.internal.redis.connection;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisURI;
import io.lettuce.core.cluster.ClusterClientOptions;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.resource.ClientResources;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Supplies the application's client. Spring shuts that down before it destroys the beans, which may
 * still invalidate; so while the store closes, a copy of the last client takes its place if need
 * be.
 */
public final class ClientSupplier {
  private final Supplier<? extends AbstractRedisClient> application;
  private @Nullable AbstractRedisClient last;
  private @Nullable AbstractRedisClient copy;
  private boolean closing;

  public ClientSupplier(Supplier<? extends AbstractRedisClient> application) {
    this.application = application;
  }

  public synchronized AbstractRedisClient get() {
    try {
      last = application.get();
      return last;
    } catch (IllegalStateException stopped) {
      if (!closing || last == null) {
        throw stopped;
      }
      copy = copy == null ? copyOf(last) : copy;
      return copy;
    }
  }

  public synchronized void allowCopy() {
    closing = true;
  }

  private static AbstractRedisClient copyOf(AbstractRedisClient client) {
    ClientResources resources =
        ClientResources.builder()
            .socketAddressResolver(client.getResources().socketAddressResolver())
            .nettyCustomizer(client.getResources().nettyCustomizer())
            .build();
    if (client instanceof RedisClusterClient) {
      List<RedisURI> uris = new ArrayList<>();
      ((Iterable<?>) field(RedisClusterClient.class, "initialUris", client))
          .forEach(uri -> uris.add((RedisURI) uri));
      RedisClusterClient cluster = RedisClusterClient.create(resources, uris);
      cluster.setOptions((ClusterClientOptions) client.getOptions());
      return cluster;
    }
    RedisClient single = RedisClient.create(resources, uriOf(client));
    single.setOptions(client.getOptions());
    return single;
  }

  /**
   * The database's number, or empty if the client does not show it. Asking Redis would need a
   * permission.
   */
  static String databaseOf(AbstractRedisClient client) {
    try {
      return client instanceof RedisClient ? "" + uriOf(client).getDatabase() : "0";
    } catch (IllegalStateException e) {
      return "";
    }
  }

  private static RedisURI uriOf(AbstractRedisClient client) {
    return (RedisURI) field(RedisClient.class, "redisURI", client);
  }

  /** Lettuce has no getters for a client's addresses. */
  private static Object field(Class<?> type, String name, AbstractRedisClient client) {
    try {
      Field field = type.getDeclaredField(name);
      field.setAccessible(true);
      return field.get(client);
    } catch (ReflectiveOperationException | RuntimeException e) {
      throw new IllegalStateException("This version of Lettuce does not tell its address", e);
    }
  }

  public synchronized void close() {
    closing = false;
    if (copy != null) {
      copy.shutdown(0, 2, TimeUnit.SECONDS);
      copy.getResources().shutdown(0, 2, TimeUnit.SECONDS).awaitUninterruptibly();
      copy = null;
    }
  }
}
