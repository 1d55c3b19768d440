package io.expiringcache.stores.internal.codec.json;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.CollectionViews;
import io.expiringcache.stores.internal.codec.JdkTypes;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import io.expiringcache.stores.internal.codec.UnstorableException;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;

/**
 * Writes one value. Null, a boolean, an Integer and a string are themselves; anything else is
 * {@code [name, content]}, at every depth, so that no type is left for the reader to guess.
 */
final class JsonValueWriter {
  static final String CONSTANT = "java-constant";

  private final JsonMapping json;
  private final AllowedTypes types;
  private final boolean inKey;
  private final JsonGenerator out;

  private int depth;

  /** The objects whose identity a caller could notice. JSON would make two of one that recurs. */
  private @Nullable Set<Object> met;

  /** Set once something is written that a reader of format 1 does not know. */
  boolean needsFormat2;

  JsonValueWriter(JsonMapping json, boolean inKey, int depth, JsonGenerator out) {
    this.json = json;
    this.types = json.types;
    this.inKey = inKey;
    this.depth = depth;
    this.out = out;
  }

  void write(@Nullable Object value) {
    if (value == null
        || value instanceof String
        || value instanceof Integer
        || value instanceof Boolean) {
      writeScalar(value);
      return;
    }
    if (++depth > JsonMapping.MAX_DEPTH) {
      throw new UnstorableException(
          value.getClass(),
          "is nested over " + JsonMapping.MAX_DEPTH + " deep",
          "Use a flatter one.");
    }
    out.writeStartArray();
    writeNameAndContent(inKey ? CanonicalKeys.of(value) : value);
    out.writeEndArray();
    depth--;
  }

  private void writeNameAndContent(Object value) {
    Class<?> type = value.getClass();
    ClassLayout ordinary = inKey ? null : types.ordinaryLayout(type);
    if (ordinary != null) {
      writeObject(value, ordinary, false);
      return;
    } else if (types.isScalar(type)) {
      out.writeString(type.getSimpleName());
      writeScalar(value);
      return;
    }
    TypeAdapter<?> adapter = types.adapter(value, inKey);
    if (adapter != null && (inKey || CollectionViews.survives(adapter, value))) {
      if (JdkTypes.isChangeableContainer(adapter)) {
        refuseIfMetBefore(value);
      }
      Collection<?> parts = adapter.split(value);
      needsFormat2 |= !adapter.isInFormat1();
      out.writeString(adapter.name());
      if (inKey && (value instanceof Set<?> || value instanceof Map<?, ?>)) {
        writeSorted(new ArrayList<>(parts), value instanceof Map<?, ?> ? 2 : 1);
      } else {
        writeAll(parts);
      }
    } else if (value instanceof Enum<?> constant) {
      needsFormat2 |= isLibrarys(constant.getDeclaringClass());
      out.writeString(types.nameOf(constant.getDeclaringClass()));
      out.writeString(constant.name());
    } else if (value instanceof Object[] array) {
      out.writeString(AllowedTypes.ARRAY);
      List<@Nullable Object> parts = new ArrayList<>(Arrays.asList(array));
      // Arrays in keys are compared by content alone.
      parts.add(0, componentName(inKey ? Object.class : type.getComponentType()));
      writeAll(parts);
    } else if (inKey && ClassLayout.isLookalike(type)) {
      throw UnstorableException.lookalike(type);
    } else {
      writeObject(value, types.allowedLayout(type), isLibrarys(type));
    }
  }

  private void refuseIfMetBefore(Object value) {
    // The outermost value recurs only in a cycle, whose other members do too.
    if (inKey || depth == 1) {
      return;
    }
    met = met != null ? met : Collections.newSetFromMap(new IdentityHashMap<>());
    if (!met.add(value)) {
      throw new UnstorableException(
          value.getClass(), "occurs twice in one value", UnstorableException.USUAL_FIX);
    }
  }

  private boolean isLibrarys(Class<?> type) {
    return !AllowedTypes.isJdk(type) && !types.isApplications(type);
  }

  private void writeScalar(@Nullable Object value) {
    json.backend.writeScalar(out, value);
  }

  private String componentName(Class<?> type) {
    return types.isScalar(type)
        ? type.getSimpleName()
        : type.isArray() ? componentName(type.getComponentType()) + "[]" : types.nameOf(type);
  }

  private void writeAll(Collection<?> parts) {
    out.writeStartArray();
    for (Object part : parts) {
      write(part);
    }
    out.writeEndArray();
  }

  /** Equal sets and maps iterate in different orders, so their members are sorted by their text. */
  private void writeSorted(List<?> parts, int partsEach) {
    out.writeStartArray();
    IntStream.range(0, parts.size() / partsEach)
        .mapToObj(
            i ->
                parts.subList(i * partsEach, (i + 1) * partsEach).stream()
                    .map(part -> json.keyText(part, depth))
                    .toList())
        .sorted(Comparator.comparing(texts -> texts.get(0)))
        .forEach(texts -> texts.forEach(out::writeRawValue));
    out.writeEndArray();
  }

  private void writeObject(Object value, ClassLayout layout, boolean librarys) {
    boolean customized = json.backend.isCustomized(layout.type);
    needsFormat2 |= librarys;
    if (customized) {
      out.writeString(layout.type.getName() + "#" + JsonMapping.CUSTOMIZED);
      out.writePOJO(value);
      return;
    }
    // An equal copy serves for a constant of plain data, which so stays in format 1.
    boolean copyServes = layout.overridesEquals && (inKey || (layout.isPlain() && !librarys));
    String constant = copyServes ? null : layout.constantName(value);
    if (constant != null) {
      needsFormat2 = true;
      out.writeString(CONSTANT);
      writeAll(List.of(layout.type.getName(), constant));
      return;
    } else if (!inKey && !layout.isPlain()) {
      throw new UnstorableException(
          layout.type, "is not plain data", UnstorableException.USUAL_FIX);
    }
    if (!layout.overridesEquals || !layout.hasOnlyFinalFields) {
      refuseIfMetBefore(value);
    }
    // A key has no fingerprint: an invalidation from a changed class must still reach the old one's
    // entry.
    if (inKey) {
      out.writeString(layout.type.getName() + "#");
    } else {
      out.writeString(layout.storedName);
    }
    @Nullable Object[] values = inKey ? layout.identifyingValuesOf(value) : layout.valuesOf(value);
    out.writeStartObject();
    for (int i = 0; i < values.length; i++) {
      ClassLayout.StoredField field = layout.storedFields.get(i);
      out.writeName(field.name());
      if (field.exact()) {
        writeScalar(inKey && values[i] instanceof URI uri ? CanonicalKeys.of(uri) : values[i]);
      } else {
        write(values[i]);
      }
    }
    out.writeEndObject();
  }
}
