package io.expiringcache.spring.internal.manager;

import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.StoreSettings;
import io.expiringcache.stores.JsonCodec;
import io.expiringcache.stores.RedisStore;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ReflectionUtils;

/**
 * Opens the Redis store on the application's own Lettuce client, or on one of ours if it uses
 * another library. Loaded only if a cache uses Redis.
 */
final class RedisStoreFactory {
  private RedisStoreFactory() {}

  /** Whatever must be closed after the store is handed to the consumer. */
  static RedisStore open(
      StoreSettings settings,
      ApplicationContext context,
      JsonCodec codec,
      Consumer<Runnable> toClose) {
    settings.requireKeyPrefix();
    LettuceConnectionFactory factory = lettuceFactory(context, toClose);
    if (listsMasterAndReplicas(factory)) {
      throw new InvalidSettingException(
          "A cache has store: redis or broadcast: true, but the connection factory has a static list of a master and its replicas.",
          "Name the master alone in spring.data.redis.host, or use Sentinel or Cluster.");
    }
    return RedisStore.open(
        factory::getRequiredNativeClient,
        settings.keyPrefix().text(),
        settings.redisTimeout(),
        codec);
  }

  private static LettuceConnectionFactory lettuceFactory(
      ApplicationContext context, Consumer<Runnable> toClose) {
    var factories = context.getBeanProvider(RedisConnectionFactory.class);
    if (factories.getIfUnique() instanceof LettuceConnectionFactory own) {
      return own;
    }
    List<RedisConnectionFactory> all = factories.stream().toList();
    if (all.isEmpty()
        || (factories.getIfUnique() == null
            && all.stream().anyMatch(LettuceConnectionFactory.class::isInstance))) {
      throw new InvalidSettingException(
          "A cache has store: redis or broadcast: true, but the application has no single Lettuce connection factory.",
          "Add spring-boot-starter-data-redis, and mark one factory @Primary if there are several.");
    }
    ConfigurableApplicationContext lettuce = PrivateLettuce.start(context, all.get(0));
    toClose.accept(lettuce::close);
    return lettuce.getBean(LettuceConnectionFactory.class);
  }

  /** Such a factory's client has no address to connect to. No public method tells. */
  private static boolean listsMasterAndReplicas(LettuceConnectionFactory factory) {
    Method test =
        ReflectionUtils.findMethod(LettuceConnectionFactory.class, "isStaticMasterReplicaAware");
    return test != null
        && test.trySetAccessible()
        && Objects.equals(ReflectionUtils.invokeMethod(test, factory), true);
  }
}
