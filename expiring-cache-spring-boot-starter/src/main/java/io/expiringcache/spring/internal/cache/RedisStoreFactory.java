package io.expiringcache.spring.internal.cache;

import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.StoreSettings;
import io.expiringcache.stores.JsonCodec;
import io.expiringcache.stores.RedisStore;
import io.expiringcache.stores.internal.redis.RedisKeyNames;
import java.lang.reflect.Method;
import java.util.Objects;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ReflectionUtils;

/** Opens the Redis store on the application's own client. Loaded only if a cache uses Redis. */
final class RedisStoreFactory {
  private RedisStoreFactory() {}

  static RedisStore open(StoreSettings settings, ApplicationBeans beans, JsonCodec codec) {
    RawProperty prefix = settings.keyPrefix();
    if (!RedisKeyNames.isValid(prefix.text())) {
      throw prefix.refuse(
          "applications that share a Redis need it to keep apart",
          "Set " + prefix.property() + " or spring.application.name, to a name without '::'.");
    }
    if (!(beans.unique(org.springframework.data.redis.connection.RedisConnectionFactory.class)
        instanceof LettuceConnectionFactory factory)) {
      throw new InvalidSettingException(
          "A cache has store: redis or broadcast: true, but the application has no single Lettuce connection factory.",
          "Add spring-boot-starter-data-redis, leave spring.data.redis.client-type at lettuce, and mark one factory @Primary if there are several.");
    }
    if (listsMasterAndReplicas(factory)) {
      throw new InvalidSettingException(
          "A cache has store: redis or broadcast: true, but the connection factory has a static list of a master and its replicas.",
          "Name the master alone in spring.data.redis.host, or use Sentinel or Cluster.");
    }
    return RedisStore.open(
        factory::getRequiredNativeClient, prefix.text(), settings.redisTimeout(), codec);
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
