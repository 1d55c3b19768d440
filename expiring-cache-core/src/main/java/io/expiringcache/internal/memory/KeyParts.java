package io.expiringcache.internal.memory;

import io.expiringcache.CacheKey;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Sees a key as a list of parts. A key that is not composite is its own one part. */
public final class KeyParts<K> {
  private final Function<? super K, ? extends @Nullable List<?>> ownTypes;

  /** The function splits the application's own types of key, and returns null for the rest. */
  public KeyParts(Function<? super K, ? extends @Nullable List<?>> ownTypes) {
    this.ownTypes = ownTypes;
  }

  public List<?> of(K key) {
    if (key instanceof CacheKey composite) {
      return composite.parts();
    } else if (key instanceof List<?> list) {
      return list;
    }
    List<?> parts = ownTypes.apply(key);
    return parts != null ? parts : List.of(key);
  }

  public Predicate<K> startWith(List<?> prefix) {
    if (prefix.isEmpty()) {
      return key -> true;
    }
    Object[] wanted = prefix.toArray();
    return key -> {
      List<?> parts = of(key);
      return parts.size() >= wanted.length
          && Arrays.deepEquals(parts.subList(0, wanted.length).toArray(), wanted);
    };
  }
}
