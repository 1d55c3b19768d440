package io.expiringcache.spring.internal;

import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.Setting;
import io.expiringcache.spring.internal.settings.Settings;
import java.util.Map;
import org.apache.commons.logging.LogFactory;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.MapPropertySource;

/**
 * Boot's own Redis indicator marks the application down when Redis is, which would take every node
 * out of service over a cache. So where a cache uses Redis it is off, unless the application sets
 * it.
 */
final class RedisHealthDefault
    implements ApplicationContextInitializer<ConfigurableApplicationContext> {
  private static final String PROPERTY = "management.health.redis.enabled";

  @Override
  public void initialize(ConfigurableApplicationContext context) {
    ConfigurableEnvironment environment = context.getEnvironment();
    if (!environment.containsProperty(PROPERTY) && usesRedis(environment)) {
      environment
          .getPropertySources()
          .addLast(new MapPropertySource("expiringCacheDefaults", Map.of(PROPERTY, false)));
      LogFactory.getLog(RedisHealthDefault.class)
          .info(
              "A Redis outage will not mark the application down. If it needs Redis for more than caching, set "
                  + PROPERTY
                  + " to true.");
    }
  }

  private static boolean usesRedis(ConfigurableEnvironment environment) {
    try {
      return Settings.isOn(environment, Setting.ENABLED)
          && Conditions.cacheType(environment).isEmpty()
          && Settings.read(environment).anyCache(CacheSettings::usesRedis);
    } catch (InvalidSettingException reportedIfTheStarterApplies) {
      return false;
    }
  }
}
