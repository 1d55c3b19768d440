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
 * form will not do. These classes' package, names and fields are part of the stored format.
 */
@SuppressWarnings("serial") // What the arrays hold is substituted too.
public abstract class Substitute implements Serializable {
  private static final long serialVersionUID = 1;

  /** What a substitute needs of the stream that has read it. */
  public interface Reader {
    AllowedTypes types();

    /** Refuses a class that this stream may not make from its fields. */
    ClassLayout layoutOf(Class<?> type);

    @Nullable Object readJson(byte[] json);

    URL parseUrl(String text) throws MalformedURLException;
  }

  /** Returns the object that this stands for. */
  public abstract Object resolve(Reader reader) throws IOException;

  /** The parts of a {@link TypeAdapter}. */
  public static final class Adapted extends Substitute {
    private static final long serialVersionUID = 1;
    private final String adapter;
    private final @Nullable Object[] parts;

    public Adapted(String adapter, Collection<?> parts) {
      this.adapter = adapter;
      this.parts = parts.toArray();
    }

    @Override
    public Object resolve(Reader reader) {
      return requireNonNull(reader.types().adapter(adapter))
          .fromParts()
          .apply(new ArrayList<>(Arrays.asList(parts)));
    }
  }

  /** An object that its class holds in a constant. */
  public static final class Constant extends Substitute {
    private static final long serialVersionUID = 1;
    private final Class<?> type;
    private final String name;

    public Constant(Class<?> type, String name) {
      this.type = type;
      this.name = name;
    }

    @Override
    public Object resolve(Reader reader) {
      return reader.layoutOf(type).constant(name);
    }
  }

  /** The values of an object's fields. */
  public static final class Fields extends Substitute {
    private static final long serialVersionUID = 1;
    private final Class<?> type;
    private final @Nullable Object[] values;

    public Fields(Class<?> type, @Nullable Object[] values) {
      this.type = type;
      this.values = values;
    }

    @Override
    public Object resolve(Reader reader) {
      ClassLayout layout = reader.layoutOf(type);
      layout.checkStreamed(values);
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
  public static final class Customized extends Substitute {
    private static final long serialVersionUID = 1;
    private final byte[] json;

    public Customized(byte[] json) {
      this.json = json;
    }

    @Override
    public Object resolve(Reader reader) {
      return requireNonNull(reader.readJson(json));
    }
  }

  /** A URL, whose own form could make a reader look its host up. */
  public static final class Url extends Substitute {
    private static final long serialVersionUID = 1;
    private final String text;

    public Url(URL url) {
      this.text = url.toExternalForm();
    }

    @Override
    public Object resolve(Reader reader) throws MalformedURLException {
      return reader.parseUrl(text);
    }
  }
}
