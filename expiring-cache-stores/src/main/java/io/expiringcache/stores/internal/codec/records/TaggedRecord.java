package io.expiringcache.stores.internal.codec.records;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Checks;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A record with its tags: {@code {"format":3,"since":…,"tags":"id,id","record":…}}. The first
 * release cannot read it, and so never serves a value that an invalidation of a tag would miss.
 *
 * @param head all before the inner record, or empty if there are no tags
 * @param since what only Redis needs: the last tag invalidation that its writer knew of
 */
public record TaggedRecord(String head, long since, Tags tags) {
  private static final String START = "{\"format\":3,\"since\":";
  private static final String END = "\",\"record\":";
  private static final int MAX_HEAD = 240_000;
  private static final Pattern HEAD =
      Pattern.compile(
          Pattern.quote(START) + "(\\d{1,18}),\"tags\":\"([\\w,-]+)" + Pattern.quote(END));
  private static final TaggedRecord UNTAGGED = new TaggedRecord("", 0, Tags.none());

  public static TaggedRecord of(Tags tags, long since) {
    return tags.isEmpty()
        ? UNTAGGED
        : new TaggedRecord(
            START + since + ",\"tags\":\"" + String.join(",", tags.ids()) + END, since, tags);
  }

  /** Throws a runtime exception if it is damaged. */
  public static TaggedRecord parse(byte[] record) {
    if (!text(record, START.length()).equals(START)) {
      return UNTAGGED;
    }
    Matcher head = HEAD.matcher(text(record, MAX_HEAD));
    Checks.that(head.lookingAt() && record.length > head.end(), "The stored value is damaged");
    Tags tags = Tags.ofIds(List.of(head.group(2).split(",", -1)));
    Checks.that(!tags.isEvery() && tags.excess().isEmpty(), "The stored value's tags are damaged");
    return new TaggedRecord(head.group(), Long.parseLong(head.group(1)), tags);
  }

  private static String text(byte[] record, int maxLength) {
    return new String(record, 0, Math.min(record.length, maxLength), StandardCharsets.ISO_8859_1);
  }

  byte[] wrap(byte[] inner) {
    return head.isEmpty()
        ? inner
        : ByteBuffer.allocate(head.length() + inner.length + 1)
            .put(head.getBytes(StandardCharsets.US_ASCII))
            .put(inner)
            .put((byte) '}')
            .array();
  }

  byte[] unwrap(byte[] record) {
    return head.isEmpty() ? record : Arrays.copyOfRange(record, head.length(), record.length - 1);
  }
}
