package io.expiringcache.stores.internal.codec.values;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.ClassLayout;
import io.expiringcache.stores.internal.codec.CollectionViews;
import io.expiringcache.stores.internal.codec.LibraryAdapters;
import io.expiringcache.stores.internal.codec.ObjectGraph;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Scalars;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import java.lang.reflect.Array;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Makes deep copies in memory, and shares what cannot change.
 *
 * <p>Plain data is copied directly. Anything else sends the whole value through Java serialization,
 * as a store would, but for any class: nothing here comes from outside.
 */
public final class ValueCopier implements UnaryOperator<Object> {
  private static final Set<String> UNCHANGEABLE_ADAPTERS =
      Set.of(
          "listOf",
          "toList",
          "emptyList",
          "singletonList",
          "setOf",
          "setOfMany",
          "emptySet",
          "singleton",
          "mapOf",
          "mapOfMany",
          "emptyMap",
          "singletonMap",
          "entry",
          "Optional",
          "optional-int",
          "optional-long",
          "optional-double",
          "CacheKey",
          "Locale",
          "java-charset",
          "java-path",
          "ZoneId");

  private static final Predicate<Class<?>> UNCHANGEABLE_CONTAINERS =
      Reflection.subtypesOf(
          "com.google.common.collect.ImmutableCollection",
          "com.google.common.collect.ImmutableMap");

  private final ValueCodec codec;
  private final AllowedTypes types;

  public ValueCopier(ValueCodec codec) {
    this.codec = codec;
    this.types = codec.json.types;
  }

  /** Throws {@code UnstorableException} if the value cannot be copied. */
  @Override
  public Object apply(Object value) {
    try {
      return isSimple(value) ? value : requireNonNull(new DirectCopy().of(value, 0));
    } catch (RuntimeException | LinkageError notPlain) {
      return codec.copy(value);
    }
  }

  private static boolean isSimple(Object value) {
    Class<?> type = value.getClass();
    return (Scalars.isScalar(type) && !type.isArray())
        || value instanceof Enum<?>
        || value instanceof Class<?>
        || LibraryAdapters.PROTOBUF_MESSAGES.test(type);
  }

  private final class DirectCopy {
    /** An object that is still being copied maps to null, which is how a cycle shows. */
    private final IdentityHashMap<Object, @Nullable Object> copies = new IdentityHashMap<>();

    @Nullable Object of(@Nullable Object value, int depth) {
      if (value == null || isSimple(value)) {
        return value;
      } else if (copies.containsKey(value)) {
        return requireNonNull(copies.get(value), "A cycle");
      }
      Checks.that(depth < JsonMapping.MAX_DEPTH, "Too deep");
      copies.put(value, null);
      Object copy = make(value, depth + 1);
      copies.put(value, copy);
      return copy;
    }

    @SuppressWarnings("SuspiciousSystemArraycopy") // Both are arrays of one type.
    private Object make(Object value, int depth) {
      Class<?> type = value.getClass();
      if (type.isArray()) {
        Object copy = Array.newInstance(type.getComponentType(), Array.getLength(value));
        System.arraycopy(value, 0, copy, 0, Array.getLength(value));
        if (copy instanceof Object[] members) {
          copyAll(members, depth);
        }
        return copy;
      }
      TypeAdapter<?> adapter = types.adapter(value, false);
      if (adapter != null && !types.isOwn(adapter)) {
        Checks.that(CollectionViews.survives(adapter, value), "It has rules of its own");
        @Nullable Object[] parts = adapter.split(value).toArray();
        return !copyAll(parts, depth) && UNCHANGEABLE_ADAPTERS.contains(adapter.name())
            ? value
            : adapter.fromParts().apply(Arrays.asList(parts));
      }
      if (UNCHANGEABLE_CONTAINERS.test(type)) {
        Checks.that(
            !copyAll(ObjectGraph.contentsOf(value).toArray(), depth), "Its members can change");
        return value;
      }
      Checks.that(!AllowedTypes.isJdk(type), "Closed to reflection");
      ClassLayout layout = types.layout(type);
      if (layout.constantName(value) != null) {
        return value;
      }
      Checks.that(layout.isPlain() && layout.transientFields.isEmpty(), "Not plain data");
      @Nullable Object[] values = layout.valuesOf(value);
      return !copyAll(values, depth) && layout.hasOnlyFinalFields ? value : layout.create(values);
    }

    /** Replaces each by its copy, and returns whether any of them needed one. */
    private boolean copyAll(@Nullable Object[] members, int depth) {
      boolean any = false;
      for (int i = 0; i < members.length; i++) {
        Object copy = of(members[i], depth);
        any |= copy != members[i];
        members[i] = copy;
      }
      return any;
    }
  }
}
