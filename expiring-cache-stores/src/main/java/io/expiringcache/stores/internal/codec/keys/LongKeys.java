package io.expiringcache.stores.internal.codec.keys;

import io.expiringcache.stores.internal.codec.json.JsonMapping;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;

/**
 * The text under which a long key is stored: its first parts, so that invalidating by prefix still
 * finds it, and then {@code ~#} and the SHA-256 of the whole. No part's own text starts like that.
 */
public final class LongKeys {
  private static final String MARK = "~#";

  /** What is left for the first parts beside the hash. */
  private static final int MAX_READABLE = 1900;

  /** Up to this length, an invalidation carries the whole key, so that other nodes drop only it. */
  private static final int MAX_ANNOUNCED = 16_384;

  private LongKeys() {}

  public static String stored(String text) {
    if (text.length() <= JsonMapping.MAX_KEY_LENGTH) {
      return text;
    }
    try {
      byte[] hash =
          MessageDigest.getInstance("SHA-256").digest(text.getBytes(StandardCharsets.UTF_8));
      String first = readablePrefix(text);
      return (first.isEmpty() ? "" : first + ":") + MARK + HexFormat.of().formatHex(hash);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }

  static String announced(String text) {
    return text.length() <= MAX_ANNOUNCED ? text : stored(text);
  }

  /**
   * Cuts a prefix to the parts that a stored text keeps, so that it may match more, but not less.
   */
  public static String readablePrefix(String text) {
    return text.length() <= MAX_READABLE
        ? text
        : text.substring(0, Math.max(0, text.lastIndexOf(':', MAX_READABLE)));
  }

  /** Whether the text no longer leads back to its key. */
  public static boolean isHashed(String text) {
    return text.startsWith(MARK, text.lastIndexOf(':') + 1);
  }
}
