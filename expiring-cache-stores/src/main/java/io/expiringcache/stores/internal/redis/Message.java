package io.expiringcache.stores.internal.redis;

import java.nio.charset.StandardCharsets;

/**
 * An invalidation as it is published: four lines, none of which can hold a line break.
 *
 * @param cache empty for every cache
 * @param text a key, or with {@code byPrefix} its first parts; no parts mean every key
 */
record Message(String node, String cache, boolean byPrefix, String text) {

  /** What cannot be understood is taken to invalidate everything, which is always safe. */
  static Message parse(byte[] bytes) {
    String[] lines = new String(bytes, StandardCharsets.UTF_8).split("\n", -1);
    return lines.length == 4 && (lines[2].equals("key") || lines[2].equals("prefix"))
        ? new Message(lines[0], lines[1], lines[2].equals("prefix"), lines[3])
        : everything("");
  }

  static Message everything(String node) {
    return new Message(node, "", true, "");
  }

  byte[] bytes() {
    return String.join("\n", node, cache, byPrefix ? "prefix" : "key", text)
        .getBytes(StandardCharsets.UTF_8);
  }
}
