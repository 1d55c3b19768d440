package io.expiringcache.spring.internal;

import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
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
    if (!environment.containsProperty(PROPERTY)
        && usesRedis(environment)
        && !isInAGroup(environment)) {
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

  /** Boot refuses to start if a group names an indicator that is off. */
  private static boolean isInAGroup(ConfigurableEnvironment environment) {
    return Binder.get(environment)
        .bind("management.endpoint.health.group", Bindable.mapOf(String.class, Group.class))
        .orElse(Map.of())
        .values()
        .stream()
        .flatMap(group -> Stream.of(group.include(), group.exclude()))
        .flatMap(Set::stream)
        .anyMatch(name -> name.equals("redis") || name.startsWith("redis/"));
  }

  record Group(@DefaultValue Set<String> include, @DefaultValue Set<String> exclude) {}

  private static boolean usesRedis(ConfigurableEnvironment environment) {
    try {
      return Settings.isOn(environment, DeclaredGlobalSettings.ENABLED)
          && Conditions.cacheType(environment).isEmpty()
          && Settings.read(environment).anyCache(CacheSettings::usesRedis);
    } catch (InvalidSettingException reportedIfTheStarterApplies) {
      return false;
    }
  }
}
