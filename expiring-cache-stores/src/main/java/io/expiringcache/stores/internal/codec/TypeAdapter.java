package io.expiringcache.stores.internal.codec;

import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Stores a class as a list of other values, under a name.
 *
 * @param family the further classes that it serves, by default the subclasses
 */
public record TypeAdapter<T>(
    String name,
    Class<T> type,
    Function<? super T, ? extends Collection<?>> toParts,
    Function<List<@Nullable Object>, ?> fromParts,
    Predicate<Class<?>> family) {

  public TypeAdapter(
      String name,
      Class<T> type,
      Function<? super T, ? extends Collection<?>> toParts,
      Function<List<@Nullable Object>, ?> fromParts) {
    this(name, type, toParts, fromParts, type::isAssignableFrom);
  }

  public Collection<?> split(Object value) {
    return toParts.apply(type.cast(value));
  }

  /** Names with a hyphen came after format 1. An application's names have letters only. */
  public boolean isInFormat1() {
    return name.indexOf('-') < 0;
  }
}
