package io.expiringcache.stores.internal.codec;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Stores a class as a list of other values, under a name. */
public record TypeAdapter<T>(
    String name,
    Class<T> type,
    Function<? super T, ? extends Collection<?>> toParts,
    Function<List<@Nullable Object>, ?> fromParts) {

  Collection<?> split(Object value) {
    return toParts.apply(type.cast(value));
  }

  void checkRoundTrip(Object value, Collection<?> parts) {
    if (!value.equals(fromParts.apply(new ArrayList<>(parts)))) {
      throw new UnstorableException(
          type,
          "does not come back equal from the adapter " + name,
          "Check the value and the adapter.");
    }
  }
}
