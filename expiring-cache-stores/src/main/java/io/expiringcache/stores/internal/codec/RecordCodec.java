package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.support.Checks;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A value with its saved time and TTL: {@code {"format":1,"saved":…,"ttl":…,"value":…}}. Times are
 * nanoseconds. The head has one exact spelling, so it is read without a parser.
 */
public final class RecordCodec {
  private static final Pattern HEAD =
      Pattern.compile("\\{\"format\":1,\"saved\":(-?\\d{1,19}),\"ttl\":(\\d{1,19}),\"value\":");
  private static final int MAX_HEAD = 80;

  private RecordCodec() {}

  /** A record's content. The saved time is since the epoch. */
  public record Content(Object value, long saved, Ttl ttl) {}

  public static byte[] write(JsonMapping json, Content content) {
    byte[] head =
        ("{\"format\":1,\"saved\":"
                + content.saved
                + ",\"ttl\":"
                + content.ttl.toNanos()
                + ",\"value\":")
            .getBytes(StandardCharsets.US_ASCII);
    byte[] value = json.writeFaithfully(content.value);
    return ByteBuffer.allocate(head.length + value.length + 1)
        .put(head)
        .put(value)
        .put((byte) '}')
        .array();
  }

  /** Throws a runtime exception for whatever it cannot read. */
  public static Content read(JsonMapping json, byte[] bytes) {
    Matcher head =
        HEAD.matcher(
            new String(bytes, 0, Math.min(bytes.length, MAX_HEAD), StandardCharsets.ISO_8859_1));
    Checks.that(
        head.lookingAt() && bytes[bytes.length - 1] == '}',
        "The record is damaged, or of a newer format");
    return new Content(
        requireNonNull(json.read(bytes, head.end(), bytes.length - head.end() - 1)),
        Long.parseLong(head.group(1)),
        Ttl.of(Duration.ofNanos(Long.parseLong(head.group(2)))));
  }
}
