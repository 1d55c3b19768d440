package io.expiringcache.spring.internal.settings;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Every setting that there is. */
public enum Setting {
  ENABLED("enabled"),
  ENABLE_CACHING("enable-caching"),
  CREATE_MISSING("create-missing"),
  TRANSACTION_AWARE("transaction-aware"),
  FAST_PATH("fast-path"),
  CLOCK("clock"),
  ALLOWED_PACKAGES("allowed-packages"),
  DISK_PATH("disk.path"),
  DISK_MAX_SIZE("disk.max-size"),
  REDIS_KEY_PREFIX("redis.key-prefix"),
  REDIS_TIMEOUT("redis.timeout"),
  SWEEP_INTERVAL("sweep.interval"),
  SWEEP_STRATEGY("sweep.strategy"),
  SWEEP_SAMPLE_SIZE("sweep.sample-size"),
  SWEEP_REPEAT_ABOVE("sweep.repeat-above"),
  SWEEP_MAX_ROUNDS("sweep.max-rounds"),

  TTL("defaults.ttl"),
  MAX_ENTRIES("defaults.max-entries"),
  EVICTION("defaults.eviction"),
  TIME_TO_IDLE("defaults.time-to-idle"),
  SOFT_VALUES("defaults.soft-values"),
  CACHE_NULLS("defaults.cache-nulls"),
  NULL_TTL("defaults.null-ttl"),
  JITTER("defaults.jitter"),
  STORE("defaults.store"),
  VERSION("defaults.version"),
  ADVICE("defaults.advice"),
  BROADCAST("defaults.broadcast"),
  REFRESH_AFTER("defaults.refresh-after"),
  STALE_IF_ERROR("defaults.stale-if-error");

  static final String PREFIX = "expiring-cache";
  private static final String DEFAULTS = "defaults.";

  private final String path;

  Setting(String path) {
    this.path = path;
  }

  /** Finds a setting by its path below the prefix, in any spelling. */
  static Optional<Setting> at(String path) {
    String wanted = Spelling.plain(path);
    return Stream.of(values())
        .filter(setting -> Spelling.plain(setting.path).equals(wanted))
        .findFirst();
  }

  /** Finds a setting that each cache can have, by its key. */
  static Optional<Setting> ofCache(String key) {
    return at(DEFAULTS + key);
  }

  static List<String> cacheKeys() {
    return Stream.of(values())
        .filter(setting -> setting.path.startsWith(DEFAULTS))
        .map(setting -> setting.path.substring(DEFAULTS.length()))
        .toList();
  }

  String path() {
    return path;
  }

  public String property() {
    return PREFIX + "." + path;
  }
}
