package io.expiringcache.stores.internal.codec.serial;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import io.expiringcache.stores.internal.codec.records.RecordCodec;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** Makes records as someone with access to the store could: with no check of what is in them. */
final class Forgery {
  private static final byte[] HEAD =
      "{\"format\":2,\"saved\":5,\"ttl\":1,\"serialized\":".getBytes(StandardCharsets.US_ASCII);

  static final ValueCodec CODEC =
      new ValueCodec(
          new JsonMapping(
              new AllowedTypes(List.of(), List.of(), Forgery.class.getClassLoader()), List.of()),
          List.of());

  private Forgery() {}

  static byte[] of(Object value) {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try {
      bytes.write(HEAD);
      new SerialWriter(bytes, CODEC.json, false).writeValue(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    bytes.write('}');
    return bytes.toByteArray();
  }

  static byte[] replace(byte[] record, String old, String replacement) {
    String text = new String(record, StandardCharsets.ISO_8859_1);
    if (!text.contains(old)) {
      throw new AssertionError("Nothing to replace");
    }
    return text.replace(old, replacement).getBytes(StandardCharsets.ISO_8859_1);
  }

  static Object read(byte[] record) {
    return RecordCodec.read(CODEC, record, StoreBinding.DISK, "").value();
  }
}
