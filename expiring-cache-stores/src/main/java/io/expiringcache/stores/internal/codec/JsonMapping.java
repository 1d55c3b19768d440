package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.json.JsonMapper;

/** Values as JSON, and the limits on what passes through it. */
public final class JsonMapping {
  public static final int MAX_BYTES = 8 << 20;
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

  /** Writes a value, and reads it back to be sure that it would return as it is. */
  byte[] writeFaithfully(Object value) {
    try {
      Outgoing outgoing = new Outgoing(value, false, 0);
      byte[] bytes = write(outgoing);
      Object copy = read(bytes, 0, bytes.length);
      // Without an equals of their own, two objects can only be compared by what they write.
      if (Objects.deepEquals(value, copy)
          || (!outgoing.mayHaveLostState
              && sameInAnyOrder(bytes, write(new Outgoing(copy, false, 0))))) {
        return bytes;
      }
    } catch (RuntimeException | LinkageError | StackOverflowError e) {
      throw asUnstorable(value, e);
    }
    throw new UnstorableException(
        value.getClass(),
        "does not come back equal",
        "Check its transient fields and its serializer.");
  }

  /** A hash table need not iterate as the one that it was copied from. */
  private static boolean sameInAnyOrder(byte[] first, byte[] second) {
    int[] balance = new int[256];
    for (byte each : first) {
      balance[each & 0xFF]++;
    }
    for (byte each : second) {
      balance[each & 0xFF]--;
    }
    return IntStream.of(balance).allMatch(count -> count == 0);
  }

  static UnstorableException asUnstorable(Object value, Throwable failure) {
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(4)
        .filter(UnstorableException.class::isInstance)
        .map(UnstorableException.class::cast)
        .findFirst()
        .orElseGet(
            () ->
                new UnstorableException(
                    value.getClass(),
                    "cannot be written and read back (" + failure.getClass().getName() + ")",
                    "Cache plain data instead, or adapt the class in the codec."));
  }

  String keyText(@Nullable Object part, int depth) {
    return new String(write(new Outgoing(part, true, depth)), StandardCharsets.UTF_8);
  }

  private byte[] write(Outgoing outgoing) {
    ByteArrayOutputStream bytes =
        new ByteArrayOutputStream() {
          @Override
          public synchronized void write(byte[] chunk, int offset, int length) {
            if (count + length > MAX_BYTES) {
              throw new UnstorableException(
                  requireNonNull(outgoing.value).getClass(),
                  "takes over 8 MB as JSON",
                  "Cache it in smaller parts.");
            }
            super.write(chunk, offset, length);
          }
        };
    try (JsonGenerator out = backend.generator(bytes)) {
      ValueWriter writer = new ValueWriter(this, outgoing.inKey, outgoing.depth, out);
      writer.write(outgoing.value);
      outgoing.mayHaveLostState = writer.mayHaveLostState;
    }
    return bytes.toByteArray();
  }

  @Nullable Object read(byte[] bytes, int offset, int length) {
    Checks.that(length <= MAX_BYTES, "The record is too large");
    try (JsonParser in = backend.parser(bytes, offset, length)) {
      Checks.that(in.nextToken() != null, "The record is empty");
      Object value = new ValueReader(types, backend, in).read();
      Checks.that(in.nextToken() == null, "The record goes on after its value");
      return value;
    }
  }

  private static final class Outgoing {
    final @Nullable Object value;
    final boolean inKey;
    final int depth;
    boolean mayHaveLostState;

    Outgoing(@Nullable Object value, boolean inKey, int depth) {
      this.value = value;
      this.inKey = inKey;
      this.depth = depth;
    }
  }
}
