package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.ValueDeserializer;
import tools.jackson.databind.ValueSerializer;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.ToStringSerializerBase;

/** The private mapper, and the limits on what passes through it. */
public final class JsonMapping {
  public static final int MAX_BYTES = 8 << 20;
  static final int MAX_DEPTH = 100;
  static final int MAX_KEY_LENGTH = 2048;
  static final String CUSTOMIZED = "custom";

  final AllowedTypes types;
  private final JsonMapper mapper;
  private final boolean hasCustomizers;
  private final Map<Class<?>, Boolean> customized = new ConcurrentHashMap<>();

  public JsonMapping(AllowedTypes types, List<Consumer<JsonMapper.Builder>> customizers) {
    this.types = types;
    this.hasCustomizers = !customizers.isEmpty();
    // Each level of a value is two of JSON.
    var limits = StreamReadConstraints.builder().maxNestingDepth(2 * MAX_DEPTH + 2).build();
    // The JDK's own text for a double changed in 19, and a key must have one text on every node.
    JsonFactory factory =
        JsonFactory.builder()
            .streamReadConstraints(limits)
            .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
            .build();
    JsonMapper.Builder builder =
        JsonMapper.builder(factory)
            .disable(MapperFeature.USE_ANNOTATIONS)
            .disable(
                DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE,
                DateTimeFeature.WRITE_DATES_WITH_CONTEXT_TIME_ZONE)
            .enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID)
            .addModule(
                new SimpleModule("expiring-cache")
                    .addSerializer(Outgoing.class, new Out())
                    .addDeserializer(Incoming.class, new In()));
    customizers.forEach(customizer -> customizer.accept(builder));
    this.mapper = builder.build();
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

  /** A format that rounds would pass the read-back, since its copy writes the same bytes. */
  void checkScalar(@Nullable Object scalar) {
    if (hasCustomizers
        && scalar != null
        && !Objects.deepEquals(
            scalar, mapper.readValue(mapper.writeValueAsBytes(scalar), scalar.getClass()))) {
      throw new UnstorableException(
          scalar.getClass(),
          "does not come back equal from the customized mapper",
          "Leave the JDK's types to the codec.");
    }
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
    mapper.writeValue(bytes, outgoing);
    return bytes.toByteArray();
  }

  @Nullable Object read(byte[] bytes, int offset, int length) {
    Checks.that(length <= MAX_BYTES, "The record is too large");
    Incoming incoming = mapper.readValue(bytes, offset, length, Incoming.class);
    return incoming == null ? null : incoming.value;
  }

  boolean isCustomized(Class<?> type, SerializationContext jackson) {
    return customized.computeIfAbsent(
        type,
        unused -> {
          try {
            ValueSerializer<?> serializer = jackson.findValueSerializer(type);
            return isApplications(serializer) || serializer instanceof ToStringSerializerBase;
          } catch (RuntimeException notABeanToJackson) {
            return false;
          }
        });
  }

  static boolean isApplications(Object handler) {
    return !handler.getClass().getName().startsWith("tools.jackson.databind.");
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

  private record Incoming(@Nullable Object value) {}

  private final class Out extends ValueSerializer<Outgoing> {
    @Override
    public void serialize(
        Outgoing outgoing, JsonGenerator generator, SerializationContext jackson) {
      ValueWriter writer =
          new ValueWriter(JsonMapping.this, outgoing.inKey, outgoing.depth, generator, jackson);
      writer.write(outgoing.value);
      outgoing.mayHaveLostState = writer.mayHaveLostState;
    }
  }

  private final class In extends ValueDeserializer<Incoming> {
    @Override
    public Incoming deserialize(JsonParser parser, DeserializationContext jackson) {
      return new Incoming(new ValueReader(types, parser, jackson).read());
    }
  }
}
