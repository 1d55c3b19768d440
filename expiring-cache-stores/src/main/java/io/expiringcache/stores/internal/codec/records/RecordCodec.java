package io.expiringcache.stores.internal.codec.records;

import io.expiringcache.Ttl;
import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.bytes.EncodedValue;
import io.expiringcache.stores.internal.codec.bytes.LimitedBytes;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A value with its saved time and TTL: {@code {"format":1,"saved":…,"ttl":…,"value":…}}. Times are
 * nanoseconds. The head has one exact spelling, so it is read without a parser. In format 2, the
 * last field may have another name and hold bytes that are no JSON.
 */
public final class RecordCodec {
  private static final Pattern HEAD =
      Pattern.compile(
          "\\{\"format\":(\\d),\"saved\":(-?\\d{1,19}),\"ttl\":(\\d{1,19}),\"([a-z]+)\":");
  private static final int MAX_HEAD = 90;

  /** What a head and encryption add to the largest value. */
  private static final int MAX_OVERHEAD = 200;

  private RecordCodec() {}

  /** A record's content. The saved time is since the epoch. */
  public record Content(Object value, long saved, Ttl ttl) {}

  /** An encrypted record can be read only from the same place in the same store. */
  public static byte[] write(ValueCodec codec, Content content, StoreBinding store, String place) {
    EncodedValue encoded = codec.encode(content.value);
    EncodedValue.Form form = codec.cipher == null ? encoded.form() : EncodedValue.Form.ENCRYPTED;
    String head =
        "{\"format\":"
            + form.format
            + ",\"saved\":"
            + content.saved
            + ",\"ttl\":"
            + content.ttl.toNanos()
            + ",\""
            + form.field
            + "\":";
    byte[] body = encoded.bytes();
    if (codec.cipher != null) {
      // The last byte says how to read the rest.
      byte[] plain = Arrays.copyOf(body, body.length + 1);
      plain[body.length] = (byte) encoded.form().field.charAt(0);
      body = codec.cipher.encrypt(plain, store, (head + place).getBytes(StandardCharsets.UTF_8));
    }
    return ByteBuffer.allocate(head.length() + body.length + 1)
        .put(head.getBytes(StandardCharsets.US_ASCII))
        .put(body)
        .put((byte) '}')
        .array();
  }

  /** Throws a runtime exception for whatever it cannot read. */
  public static Content read(ValueCodec codec, byte[] bytes, StoreBinding store, String place) {
    Checks.that(
        bytes.length <= LimitedBytes.MAX_BYTES + MAX_OVERHEAD, "The stored value is too large");
    Matcher head =
        HEAD.matcher(
            new String(bytes, 0, Math.min(bytes.length, MAX_HEAD), StandardCharsets.ISO_8859_1));
    Checks.that(head.lookingAt() && bytes[bytes.length - 1] == '}', "The stored value is damaged");
    EncodedValue.Form form = formOf(Integer.parseInt(head.group(1)), head.group(4));
    byte[] body = Arrays.copyOfRange(bytes, head.end(), bytes.length - 1);
    Checks.that(
        (form == EncodedValue.Form.ENCRYPTED) == (codec.cipher != null),
        "The stored value is encrypted though there is no secret, or the other way round");
    if (codec.cipher != null) {
      byte[] plain =
          codec.cipher.decrypt(
              body, store, (head.group() + place).getBytes(StandardCharsets.UTF_8));
      boolean serialized = plain[plain.length - 1] == EncodedValue.Form.SERIALIZED.field.charAt(0);
      form = serialized ? EncodedValue.Form.SERIALIZED : EncodedValue.Form.JSON_2;
      body = Arrays.copyOf(plain, plain.length - 1);
    }
    return new Content(
        codec.decode(new EncodedValue(form, body)),
        Long.parseLong(head.group(2)),
        Ttl.of(Duration.ofNanos(Long.parseLong(head.group(3)))));
  }

  /** Whether a record, with or without tags, says that it is encrypted. A damaged one does not. */
  public static boolean isEncrypted(byte[] record) {
    try {
      int start = TaggedRecord.parse(record).head().length();
      int length = Math.min(record.length - start, MAX_HEAD);
      Matcher head = HEAD.matcher(new String(record, start, length, StandardCharsets.ISO_8859_1));
      return head.lookingAt() && head.group(4).equals(EncodedValue.Form.ENCRYPTED.field);
    } catch (IllegalArgumentException damaged) {
      return false;
    }
  }

  private static EncodedValue.Form formOf(int format, String field) {
    for (EncodedValue.Form form : EncodedValue.Form.values()) {
      if (form.format == format && form.field.equals(field)) {
        return form;
      }
    }
    throw new IllegalArgumentException("The stored value is damaged, or of a newer format");
  }
}
