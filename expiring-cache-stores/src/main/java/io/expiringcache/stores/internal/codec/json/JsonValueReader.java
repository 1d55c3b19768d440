package io.expiringcache.stores.internal.codec.json;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.JvmFilter;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/** Reads what a {@link JsonValueWriter} wrote. The input is not trusted: anything else throws. */
final class JsonValueReader {
  private final AllowedTypes types;
  private final JsonParser in;
  private final boolean inKey;
  private final JsonBackend backend;

  JsonValueReader(AllowedTypes types, JsonBackend backend, JsonParser in, boolean inKey) {
    this.inKey = inKey;
    this.types = types;
    this.in = in;
    this.backend = backend;
  }

  /** Starts on the value's first token, and ends on its last. */
  @Nullable Object read() {
    return switch (in.currentToken()) {
      case VALUE_NULL -> null;
      case VALUE_STRING -> in.getString();
      case VALUE_NUMBER_INT -> in.getIntValue();
      case VALUE_TRUE, VALUE_FALSE -> in.getBooleanValue();
      default -> {
        expect(in.currentToken() == JsonToken.START_ARRAY);
        String name = requireNonNull(in.nextStringValue());
        in.nextToken();
        Object value = readContent(name);
        expect(in.nextToken() == JsonToken.END_ARRAY);
        yield value;
      }
    };
  }

  private Object readContent(String name) {
    ClassLayout known = types.readBefore(name);
    if (known != null) {
      checked(known.type);
      return readFields(known);
    }
    Class<?> scalar = types.scalar(name);
    TypeAdapter<?> adapter = types.adapter(name);
    int hash = name.indexOf('#');
    if (scalar != null) {
      return backend.readScalar(in, scalar);
    } else if (adapter != null) {
      Object adapted = adapter.fromParts().apply(readAll());
      return adapted instanceof Class<?> named ? checked(named) : adapted;
    } else if (name.equals(AllowedTypes.ARRAY)) {
      List<@Nullable Object> parts = readAll();
      Class<?> component = componentType((String) requireNonNull(parts.remove(0)));
      return parts.toArray((Object[]) Array.newInstance(component, 0));
    } else if (name.equals(JsonValueWriter.CONSTANT)) {
      List<@Nullable Object> parts = readAll();
      return layoutOf((String) requireNonNull(parts.get(0)))
          .constant((String) requireNonNull(parts.get(1)));
    } else if (hash >= 0) {
      return readObject(layoutOf(name.substring(0, hash)), name.substring(hash + 1));
    }
    String constant = in.getString();
    return Stream.of(checked(types.load(name)).getEnumConstants())
        .filter(each -> ((Enum<?>) each).name().equals(constant))
        .findFirst()
        .orElseThrow();
  }

  private ClassLayout layoutOf(String className) {
    return types.allowedLayout(checked(types.load(className)));
  }

  /** Not in a key: a node must be able to invalidate what one with another filter has stored. */
  private Class<?> checked(Class<?> type) {
    if (!inKey) {
      JvmFilter.check(type);
    }
    return type;
  }

  private Class<?> componentType(String name) {
    expect(name.length() <= JsonMapping.MAX_KEY_LENGTH);
    Class<?> scalar = types.scalar(name);
    return scalar != null
        ? scalar
        : name.endsWith("[]")
            ? componentType(name.substring(0, name.length() - 2)).arrayType()
            : checked(types.load(name));
  }

  private List<@Nullable Object> readAll() {
    expect(in.currentToken() == JsonToken.START_ARRAY);
    List<@Nullable Object> parts = new ArrayList<>();
    while (in.nextToken() != JsonToken.END_ARRAY) {
      parts.add(read());
    }
    return parts;
  }

  private Object readObject(ClassLayout layout, String fingerprint) {
    if (fingerprint.equals(JsonMapping.CUSTOMIZED)) {
      return backend.readCustomized(in, layout.type);
    }
    // Earlier versions wrote other classes by their fields too, and those came back wrong.
    expect(inKey || layout.isPlain());
    expect(fingerprint.isEmpty() || layout.hasFingerprint(fingerprint));
    if (layout.isPlain()) {
      types.rememberRead(layout.type.getName() + "#" + fingerprint, layout);
    }
    return readFields(layout);
  }

  private Object readFields(ClassLayout layout) {
    expect(in.currentToken() == JsonToken.START_OBJECT);
    @Nullable Object[] values = new Object[layout.fields.size()];
    for (int i = 0; i < values.length; i++) {
      ClassLayout.StoredField field = layout.storedFields.get(i);
      expect(in.nextName(field.name()));
      boolean isNull = in.nextToken() == JsonToken.VALUE_NULL;
      values[i] = !isNull && field.exact() ? backend.readScalar(in, field.type()) : read();
    }
    expect(in.nextToken() == JsonToken.END_OBJECT);
    return layout.create(values);
  }

  private static void expect(boolean condition) {
    Checks.that(condition, "The stored value is damaged, or its class has changed");
  }
}
