package io.expiringcache.stores.internal.codec.json;

import io.expiringcache.stores.internal.codec.Scalars;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.ObjectReadContext;
import tools.jackson.core.ObjectWriteContext;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.StreamWriteFeature;
import tools.jackson.core.json.JsonFactory;

/**
 * Makes parsers and generators, and writes what the codec leaves to Jackson. This one needs only
 * jackson-core, so that an application is free to lack databind, or to have annotations too old for
 * it. {@link CustomMapper} takes its place once the application customizes the mapper.
 */
class JsonBackend {
  private final JsonFactory factory = newFactory();

  static JsonFactory newFactory() {
    // Each level of a value is two of JSON.
    var limits =
        StreamReadConstraints.builder().maxNestingDepth(2 * JsonMapping.MAX_DEPTH + 2).build();
    // The JDK's own text for a double changed in 19, and a key must have one text on every node.
    return JsonFactory.builder()
        .streamReadConstraints(limits)
        .enable(StreamWriteFeature.USE_FAST_DOUBLE_WRITER)
        .build();
  }

  JsonGenerator generator(OutputStream bytes) {
    return factory.createGenerator(ObjectWriteContext.empty(), bytes);
  }

  JsonParser parser(byte[] bytes, int offset, int length) {
    return factory.createParser(ObjectReadContext.empty(), bytes, offset, length);
  }

  void writeScalar(JsonGenerator out, @Nullable Object value) {
    Scalars.write(out, value);
  }

  Object readScalar(JsonParser in, Class<?> type) {
    return Scalars.read(in, type);
  }

  /** Whether the application has given the class a serializer. */
  boolean isCustomized(Class<?> type) {
    return false;
  }

  Object readCustomized(JsonParser in, Class<?> type) {
    throw new IllegalArgumentException("A stored class no longer has its deserializer");
  }
}
