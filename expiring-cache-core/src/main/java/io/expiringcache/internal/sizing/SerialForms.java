package io.expiringcache.internal.sizing;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Serialization is the one public way into some of the JDK's objects. Nothing is written. */
final class SerialForms {
  private SerialForms() {}

  /** Returns the object's serial form, and then the objects that this refers to directly. */
  static List<Object> of(Object object) {
    try (Parts stream = new Parts()) {
      stream.writeObject(object);
      return stream.found;
    } catch (IOException notSerializable) {
      throw UnmeasurableException.closed(object.getClass());
    }
  }

  private static final class Parts extends ObjectOutputStream {
    final List<Object> found = new ArrayList<>();

    Parts() throws IOException {
      super(OutputStream.nullOutputStream());
      enableReplaceObject(true);
    }

    @Override
    protected @Nullable Object replaceObject(Object object) {
      found.add(object);
      return found.size() == 1 ? object : null;
    }
  }
}
