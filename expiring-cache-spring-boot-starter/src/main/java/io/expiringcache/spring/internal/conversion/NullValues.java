package io.expiringcache.spring.internal.conversion;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/** The core holds no nulls, so a cached null is Spring's marker for one. */
public final class NullValues {
  private NullValues() {}

  public static Object toCache(@Nullable Object value) {
    return fromCache(value) == null ? NullValue.INSTANCE : requireNonNull(value);
  }

  /** By type, since a serializer that skips {@code readResolve} makes further instances. */
  public static @Nullable Object fromCache(@Nullable Object held) {
    return held instanceof NullValue ? null : held;
  }
}
