package io.expiringcache.spring.internal.settings;

import io.expiringcache.internal.spi.CacheDescription;
import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * What is known of a running cache's settings.
 *
 * @param estimating whether its hit ratio at other sizes is being estimated
 */
public record RunningCache(
    CacheDescription description, CacheSettings configured, boolean estimating) {

  /** Each setting's value in force, by key, as the endpoint shows it. */
  public Map<String, Object> settings() {
    Map<String, Object> shown = new LinkedHashMap<>();
    DeclaredCacheSettings.all().forEach(setting -> shown.put(setting.key(), setting.show(this)));
    return shown;
  }
}
