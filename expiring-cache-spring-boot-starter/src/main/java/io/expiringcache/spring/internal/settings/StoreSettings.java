package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.ALLOWED_PACKAGES;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.DISK_MAX_SIZE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.DISK_PATH;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.REDIS_KEY_PREFIX;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.REDIS_TIMEOUT;

import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import java.time.Duration;
import java.util.List;

/** The settings that the stores share. */
public record StoreSettings(
    List<String> allowedPackages,
    Secrets secrets,
    RawProperty diskPath,
    long diskBytes,
    RawProperty keyPrefix,
    Duration redisTimeout) {

  static StoreSettings of(SettingValues values) {
    return new StoreSettings(
        values.get(ALLOWED_PACKAGES),
        values.get(DeclaredGlobalSettings.SECRET),
        values.get(DISK_PATH),
        values.get(DISK_MAX_SIZE),
        values.get(REDIS_KEY_PREFIX),
        values.get(REDIS_TIMEOUT));
  }

  public void requireKeyPrefix() {
    if (!RedisKeyNames.isValid(keyPrefix.text())) {
      throw keyPrefix.refuse(
          "applications that share a Redis need it to keep their entries apart",
          "Set " + keyPrefix.property() + " or spring.application.name, to a name without '::'.");
    }
  }
}
