package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.support.Checks;
import java.util.regex.Pattern;

/**
 * The names of one application's keys and channels: {@code prefix::cache:key}. The double colon
 * occurs nowhere else before the key, so no application's names are a part of another's.
 */
public final class RedisKeyNames {
  private static final Pattern GLOB = Pattern.compile("[*?\\[\\]\\\\]");

  private final String prefix;

  public RedisKeyNames(String keyPrefix) {
    Checks.that(
        isValid(keyPrefix),
        "A key prefix must not be empty or hold '::', but is '" + keyPrefix + "'");
    this.prefix = trim(keyPrefix) + "::";
  }

  public static boolean isValid(String keyPrefix) {
    return !trim(keyPrefix).isBlank() && !trim(keyPrefix).contains("::");
  }

  private static String trim(String keyPrefix) {
    return keyPrefix.replaceAll(":+$", "");
  }

  /** What all of the application's keys start with. */
  String all() {
    return prefix;
  }

  /** The cache's name is escaped already. */
  String key(String cache, String keyText) {
    return prefix + cache + ":" + keyText;
  }

  String invalidations() {
    return prefix + "invalidations";
  }

  String heartbeat(String node) {
    return prefix + "heartbeat:" + node;
  }

  /** A pattern for the keys that start with this text, whatever characters it has. */
  static String startingWith(String text) {
    return GLOB.matcher(text).replaceAll("\\\\$0") + "*";
  }
}
