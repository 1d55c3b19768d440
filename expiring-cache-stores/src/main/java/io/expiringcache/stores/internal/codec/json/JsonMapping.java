package io.expiringcache.stores.internal.codec.json;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.bytes.EncodedValue;
import io.expiringcache.stores.internal.codec.bytes.LimitedBytes;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.json.JsonMapper;

/** Plain data as JSON, and the limits on what passes through it. */
public final class JsonMapping {
  public static final int MAX_DEPTH = 100;
  public static final int MAX_KEY_LENGTH = 2048;
  static final String CUSTOMIZED = "custom";

  public final AllowedTypes types;
  final JsonBackend backend;

  public JsonMapping(AllowedTypes types, List<Consumer<JsonMapper.Builder>> customizers) {
    this.types = types;
    if (!customizers.isEmpty()) {
      requireRecentAnnotations();
    }
    this.backend = customizers.isEmpty() ? new JsonBackend() : CustomMapper.of(customizers);
  }

  private static void requireRecentAnnotations() {
    try {
      Class.forName(
          "com.fasterxml.jackson.annotation.JsonSerializeAs",
          false,
          JsonMapping.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException(
          "Customizing the codec's mapper needs tools.jackson.core:jackson-databind, and"
              + " com.fasterxml.jackson.core:jackson-annotations 2.21 or later. Spring Boot before"
              + " 3.5.13 manages an older one. Upgrade Boot, set the version of jackson-annotations"
              + " to 2.21, or use adapt in place of customize.",
          e);
    }
  }

  /** Whether the application has customized the mapper, which then reads even the JDK's values. */
  public boolean hasCustomMapper() {
    return backend instanceof CustomMapper;
  }

  /** Whether the application's own Jackson serializer writes the class. */
  public boolean isCustomized(Class<?> type) {
    return backend.isCustomized(type);
  }

  /** Throws {@code UnstorableException} if the value is not plain data. */
  public EncodedValue write(Object value) {
    LimitedBytes bytes = new LimitedBytes(value);
    boolean needsFormat2 = write(value, false, 0, bytes).needsFormat2;
    return new EncodedValue(
        needsFormat2 ? EncodedValue.Form.JSON_2 : EncodedValue.Form.JSON_1, bytes.toByteArray());
  }

  public String keyText(@Nullable Object part, int depth) {
    LimitedBytes bytes = new LimitedBytes(part == null ? "" : part);
    write(part, true, depth, bytes);
    return bytes.toString(StandardCharsets.UTF_8);
  }

  private JsonValueWriter write(
      @Nullable Object value, boolean inKey, int depth, OutputStream bytes) {
    try (JsonGenerator out = backend.generator(bytes)) {
      JsonValueWriter writer = new JsonValueWriter(this, inKey, depth, out);
      writer.write(value);
      return writer;
    }
  }

  public @Nullable Object read(byte[] bytes, boolean inKey) {
    try (JsonParser in = backend.parser(bytes, 0, bytes.length)) {
      Checks.that(in.nextToken() != null, "The stored value is empty");
      Object value = new JsonValueReader(types, backend, in, inKey).read();
      Checks.that(in.nextToken() == null, "The stored value goes on after its value");
      return value;
    }
  }
}
