package io.expiringcache.stores.internal.redis.format;

import io.expiringcache.internal.support.Checks;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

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
  public String all() {
    return prefix;
  }

  /** The cache's name is escaped already. */
  public String key(String cache, String keyText) {
    return prefix + cache + ":" + keyText;
  }

  /** The cache that a key belongs to, or null if it is no entry's key. */
  public @Nullable String cacheOf(String key) {
    int end = key.indexOf(':', prefix.length());
    return end < 0 ? null : key.substring(prefix.length(), end);
  }

  /**
   * See {@code Generations}. Unlike an entry's key, this and the tags' keys have no further colon.
   */
  public String marker() {
    return prefix + "generations";
  }

  public String probe(String node) {
    return prefix + "probe-" + node;
  }

  /** See {@code TagMarkers}. The braces put these keys in one slot of a cluster. */
  public String tagLog() {
    return prefix + "{tags}";
  }

  public String tag(String id) {
    return tagLog() + "-" + id;
  }

  public String invalidations() {
    return prefix + "invalidations";
  }

  public String heartbeat(String node) {
    return prefix + "heartbeat:" + node;
  }

  /** A pattern for the keys that start with this text, whatever characters it has. */
  public static String startingWith(String text) {
    return GLOB.matcher(text).replaceAll("\\\\$0") + "*";
  }
}
