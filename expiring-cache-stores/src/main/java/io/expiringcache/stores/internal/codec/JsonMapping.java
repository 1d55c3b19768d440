package io.expiringcache.stores.internal.codec;

import io.expiringcache.internal.support.Checks;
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
  static final int MAX_DEPTH = 100;
  static final int MAX_KEY_LENGTH = 2048;
  static final String CUSTOMIZED = "custom";

  final AllowedTypes types;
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

  /** Throws {@link UnstorableException} if the value is not plain data. */
  Encoded write(Object value) {
    LimitedBytes bytes = new LimitedBytes(value);
    boolean needsFormat2 = write(value, false, 0, bytes).needsFormat2;
    return new Encoded(
        needsFormat2 ? Encoded.Form.JSON_2 : Encoded.Form.JSON_1, bytes.toByteArray());
  }

  String keyText(@Nullable Object part, int depth) {
    LimitedBytes bytes = new LimitedBytes(part == null ? "" : part);
    write(part, true, depth, bytes);
    return bytes.toString(StandardCharsets.UTF_8);
  }

  private ValueWriter write(@Nullable Object value, boolean inKey, int depth, OutputStream bytes) {
    try (JsonGenerator out = backend.generator(bytes)) {
      ValueWriter writer = new ValueWriter(this, inKey, depth, out);
      writer.write(value);
      return writer;
    }
  }

  @Nullable Object read(byte[] bytes, boolean inKey) {
    try (JsonParser in = backend.parser(bytes, 0, bytes.length)) {
      Checks.that(in.nextToken() != null, "The stored value is empty");
      Object value = new ValueReader(types, backend, in, inKey).read();
      Checks.that(in.nextToken() == null, "The stored value goes on after its value");
      return value;
    }
  }
}
