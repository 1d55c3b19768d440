package io.expiringcache.stores.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.expiringcache.stores.internal.codec.LibraryAdapters;
import io.expiringcache.stores.internal.codec.ObjectGraph;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Substitute;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Finds the trees inside a value again from their serialized forms. A tree replaces itself by JSON
 * text before a stream can step in, and from that a long or a decimal returns as another type.
 */
final class JacksonTrees {
  private final JsonMapping json;
  private final Map<List<Object>, Object> byForm = new HashMap<>();

  JacksonTrees(Object root, JsonMapping json) {
    this.json = json;
    for (Object tree : ObjectGraph.outermost(LibraryAdapters.TREES, root, json.types)) {
      Object form = Reflection.replacementOf(tree);
      if (form != null && isSerializedForm(form.getClass())) {
        byForm.put(keyOf(form), tree);
      }
    }
  }

  static boolean isSerializedForm(Class<?> type) {
    return type.getName().endsWith(".jackson.databind.node.NodeSerialization");
  }

  /** If this picks the wrong tree or none, reading the value back shows it. */
  Object exactFormOf(Object form) {
    Object tree = byForm.get(keyOf(form));
    try {
      return tree == null ? form : new Substitute.Customized(json.write(tree).bytes());
    } catch (UnstorableException tooDeepOrHoldsAnObject) {
      return form;
    }
  }

  private static List<Object> keyOf(Object form) {
    Object text = Reflection.get(Reflection.field(form.getClass(), "json"), form);
    return List.of(form.getClass(), ByteBuffer.wrap((byte[]) requireNonNull(text)));
  }
}
