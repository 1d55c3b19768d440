package io.expiringcache.stores.internal.codec.json;

import static java.util.Objects.requireNonNull;

import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.MapperFeature;
import tools.jackson.databind.SerializationContext;
import tools.jackson.databind.cfg.DateTimeFeature;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.ser.std.ToStringSerializerBase;

/** The private mapper of an application that customizes it. Only this class needs databind. */
final class CustomMapper extends JsonBackend {
  private final JsonMapper mapper;
  private final Map<Class<?>, Boolean> customized = new ConcurrentHashMap<>();

  private CustomMapper(List<Consumer<JsonMapper.Builder>> customizers) {
    JsonMapper.Builder builder =
        JsonMapper.builder(newFactory())
            .disable(MapperFeature.USE_ANNOTATIONS)
            .disable(
                DateTimeFeature.ADJUST_DATES_TO_CONTEXT_TIME_ZONE,
                DateTimeFeature.WRITE_DATES_WITH_CONTEXT_TIME_ZONE)
            .enable(DateTimeFeature.WRITE_DATES_WITH_ZONE_ID);
    customizers.forEach(customizer -> customizer.accept(builder));
    this.mapper = builder.build();
  }

  static JsonBackend of(List<Consumer<JsonMapper.Builder>> customizers) {
    return new CustomMapper(customizers);
  }

  @Override
  JsonGenerator generator(OutputStream bytes) {
    return mapper.createGenerator(bytes);
  }

  @Override
  JsonParser parser(byte[] bytes, int offset, int length) {
    return mapper.createParser(bytes, offset, length);
  }

  /** Checked one by one, so that the warning can name the type whose format rounds. */
  @Override
  void writeScalar(JsonGenerator out, @Nullable Object value) {
    if (value != null
        && !Objects.deepEquals(
            value, mapper.readValue(mapper.writeValueAsBytes(value), value.getClass()))) {
      throw new UnstorableException(
          value.getClass(),
          "does not come back equal from the customized mapper",
          "Leave the JDK's types to the codec.");
    }
    out.writePOJO(value);
  }

  @Override
  Object readScalar(JsonParser in, Class<?> type) {
    return requireNonNull(in.readValueAs(type));
  }

  @Override
  boolean isCustomized(Class<?> type) {
    return customized.computeIfAbsent(type, this::hasOwnSerializer);
  }

  private boolean hasOwnSerializer(Class<?> type) {
    try (JsonGenerator out = generator(OutputStream.nullOutputStream())) {
      Object serializer =
          ((SerializationContext) out.objectWriteContext()).findValueSerializer(type);
      return isApplications(serializer) || serializer instanceof ToStringSerializerBase;
    } catch (RuntimeException notABeanToJackson) {
      return false;
    }
  }

  /** Only by the application's own deserializer: Jackson's would instantiate whatever it meets. */
  @Override
  Object readCustomized(JsonParser in, Class<?> type) {
    DeserializationContext jackson = (DeserializationContext) in.objectReadContext();
    return isApplications(jackson.findRootValueDeserializer(jackson.constructType(type)))
        ? readScalar(in, type)
        : super.readCustomized(in, type);
  }

  private static boolean isApplications(Object handler) {
    return !handler.getClass().getName().startsWith("tools.jackson.databind.");
  }
}
