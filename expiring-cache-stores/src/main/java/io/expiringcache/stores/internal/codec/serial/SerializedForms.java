package io.expiringcache.stores.internal.codec.serial;

import static java.util.Objects.requireNonNull;

import io.expiringcache.stores.internal.codec.LibraryAdapters;
import io.expiringcache.stores.internal.codec.Reflection;
import io.expiringcache.stores.internal.codec.Substitute;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Libraries' serialized forms that cannot be on the built-in list, and their substitutes. */
final class SerializedForms {
  private SerializedForms() {}

  /** Returns null for any other object. */
  static @Nullable Object saferThan(Object form) {
    return switch (form.getClass().getName()) {
      // It loads and initializes whatever class it names.
      case "com.google.protobuf.GeneratedMessageLite$SerializedForm" ->
          new Substitute.Adapted(
              LibraryAdapters.PROTOBUF,
              List.of(field(form, "messageClass"), field(form, "asBytes")));
      // These allocate whatever size they are told. What they stand for is read-only.
      case "kotlin.collections.builders.SerializedCollection" -> {
        Collection<?> members = (Collection<?>) field(form, "collection");
        yield members instanceof Set<?>
            ? Collections.unmodifiableSet(new LinkedHashSet<>(members))
            : Collections.unmodifiableList(new ArrayList<>(members));
      }
      case "kotlin.collections.builders.SerializedMap" ->
          Collections.unmodifiableMap(new LinkedHashMap<>((Map<?, ?>) field(form, "map")));
      default -> null;
    };
  }

  private static Object field(Object form, String name) {
    return requireNonNull(Reflection.get(Reflection.field(form.getClass(), name), form));
  }
}
