package io.expiringcache.stores.internal.redis.format;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * An invalidation as it is published: four lines, none of which can hold a line break or, apart
 * from the first, a tab.
 *
 * <p>The first release reads the first line only to know its own messages. So all that it would not
 * understand goes there, after tabs, and the other lines tell it something that is safe to do.
 *
 * @param signature see {@link MessageSigner}. It follows the node after a space, or is empty
 * @param database the number of the sender's database, or empty if it is not known
 * @param generation the one that a clear began, the number of a tag invalidation, or 0
 * @param cache empty for every cache
 * @param texts keys, ids of tags, or one prefix of keys, where the empty one means every key
 */
public record Message(
    String node,
    String signature,
    String database,
    long generation,
    Kind kind,
    String cache,
    List<String> texts) {

  /** Numbers come from clocks. One that is far ahead could reach the end of Lua's precision. */
  private static final long MAX_MICROS_AHEAD = TimeUnit.DAYS.toMicros(3650);

  public Message(
      String node, String database, long generation, Kind kind, String cache, List<String> texts) {
    this(node, "", database, generation, kind, cache, texts);
  }

  Message signed(String with) {
    return new Message(node, with, database, generation, kind, cache, texts);
  }

  public enum Kind {
    KEYS,
    TAGS,
    PREFIX,
    /** What was cleared up to the generation is deleted. Only the first release has to act. */
    RECLAIMED
  }

  /** A message about every key of a cache, or with an empty name of all caches. */
  public static Message ofAllKeys(String node, String database, String cache) {
    return new Message(node, database, 0, Kind.PREFIX, cache, List.of(""));
  }

  /** What cannot be understood is taken to invalidate everything, which is always safe. */
  public static Message parse(byte[] bytes) {
    String[] lines = new String(bytes, StandardCharsets.UTF_8).split("\n", -1);
    if (lines.length != 4 || !(lines[2].equals("key") || lines[2].equals("prefix"))) {
      return ofAllKeys("", "", "");
    }
    Kind kind = lines[2].equals("key") ? Kind.KEYS : Kind.PREFIX;
    List<String> texts = List.of(lines[3]);
    List<String> sender = List.of(lines[0].split("\t", -1));
    if (sender.size() < 4 || !sender.get(2).matches("[0-9]{1,16}")) {
      return new Message(sender.get(0), "", 0, kind, lines[1], texts);
    }
    if (sender.get(3).equals("keys") || sender.get(3).equals("tags")) {
      kind = sender.get(3).equals("keys") ? Kind.KEYS : Kind.TAGS;
      texts = sender.subList(4, sender.size());
    } else if (sender.get(3).equals("reclaimed")) {
      kind = Kind.RECLAIMED;
    }
    long number = Long.parseLong(sender.get(2));
    if (number > TimeUnit.MILLISECONDS.toMicros(System.currentTimeMillis()) + MAX_MICROS_AHEAD) {
      return ofAllKeys("", "", "");
    }
    String[] node = sender.get(0).split(" ", 2);
    return new Message(
        node[0], node.length == 2 ? node[1] : "", sender.get(1), number, kind, lines[1], texts);
  }

  public byte[] bytes() {
    return text().getBytes(StandardCharsets.UTF_8);
  }

  /** The text before the generation and the text after it, for a script to fill in. */
  public List<String> template() {
    return List.of(head(), text().substring((head() + generation).length()));
  }

  private String head() {
    return (signature.isEmpty() ? node : node + " " + signature) + "\t" + database + "\t";
  }

  private String text() {
    String sender = head() + generation + "\t";
    if (kind == Kind.TAGS || (kind == Kind.KEYS && texts.size() != 1)) {
      String list = (kind == Kind.TAGS ? "tags\t" : "keys\t") + String.join("\t", texts);
      return String.join("\n", sender + list, cache, "prefix", "");
    }
    return String.join(
        "\n",
        kind == Kind.RECLAIMED ? sender + "reclaimed" : sender,
        cache,
        kind == Kind.KEYS ? "key" : "prefix",
        texts.get(0));
  }
}
