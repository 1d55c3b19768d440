package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import java.io.IOException;
import java.io.Serializable;
import java.net.MalformedURLException;
import java.net.URL;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Takes an object's place in a stream of Java serialization, if it is not serializable, or its own
 * form will not do. These classes' names and fields are part of the stored format.
 */
@SuppressWarnings("serial") // What the arrays hold is substituted too.
abstract class Substitute implements Serializable {
  private static final long serialVersionUID = 1;

  /** Returns the object that this stands for. */
  abstract Object resolve(SerialReader reader) throws IOException;

  /** The parts of a {@link TypeAdapter}. */
  static final class Adapted extends Substitute {
    private static final long serialVersionUID = 1;
    private final String adapter;
    private final @Nullable Object[] parts;

    Adapted(String adapter, Collection<?> parts) {
      this.adapter = adapter;
      this.parts = parts.toArray();
    }

    @Override
    Object resolve(SerialReader reader) {
      return requireNonNull(reader.json.types.adapter(adapter))
          .fromParts()
          .apply(new ArrayList<>(Arrays.asList(parts)));
    }
  }

  /** An object that its class holds in a constant. */
  static final class Constant extends Substitute {
    private static final long serialVersionUID = 1;
    private final Class<?> type;
    private final String name;

    Constant(Class<?> type, String name) {
      this.type = type;
      this.name = name;
    }

    @Override
    Object resolve(SerialReader reader) {
      return reader.layoutOf(type).constant(name);
    }
  }

  /** The values of an object's fields. */
  static final class Fields extends Substitute {
    private static final long serialVersionUID = 1;
    private final Class<?> type;
    private final @Nullable Object[] values;

    Fields(Class<?> type, @Nullable Object[] values) {
      this.type = type;
      this.values = values;
    }

    @Override
    Object resolve(SerialReader reader) {
      ClassLayout layout = reader.layoutOf(type);
      Checks.that(layout.streamsByFields(), "A stored class has changed");
      for (int i = 0; i < values.length; i++) {
        Class<?> declared = layout.streamedFields.get(i).getType();
        if (values[i] instanceof Map<?, ?> entries && !declared.isInstance(entries)) {
          values[i] = refill(reader.layoutOf(declared), entries);
        }
      }
      return layout.create(values);
    }

    /** A library's map may be serialized as one of the JDK's, which its field cannot hold. */
    @SuppressWarnings("unchecked") // It gets back what it held.
    private static Object refill(ClassLayout declared, Map<?, ?> entries) {
      Checks.that(
          declared.writesItself && Map.class.isAssignableFrom(declared.type),
          "A stored class has changed");
      try {
        Map<Object, Object> map =
            (Map<Object, Object>) declared.type.getConstructor().newInstance();
        map.putAll(entries);
        return map;
      } catch (ReflectiveOperationException e) {
        throw new IllegalArgumentException("Cannot make a " + declared.type.getName(), e);
      }
    }
  }

  /** An object as JSON: a tree, or one that the application's Jackson serializer wrote. */
  static final class Customized extends Substitute {
    private static final long serialVersionUID = 1;
    private final byte[] json;

    Customized(byte[] json) {
      this.json = json;
    }

    @Override
    Object resolve(SerialReader reader) {
      return requireNonNull(reader.json.read(json, false));
    }
  }

  /** A URL, whose own form could make a reader look its host up. */
  static final class Url extends Substitute {
    private static final long serialVersionUID = 1;
    private final String text;

    Url(URL url) {
      this.text = url.toExternalForm();
    }

    @Override
    Object resolve(SerialReader reader) throws MalformedURLException {
      return OfflineUrlHandler.parse(text, reader.isReading);
    }
  }
}
