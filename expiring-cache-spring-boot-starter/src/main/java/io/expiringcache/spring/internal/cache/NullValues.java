package io.expiringcache.spring.internal.cache;

import org.jspecify.annotations.Nullable;
import org.springframework.cache.support.NullValue;

/** The core holds no nulls, so a cached null is Spring's marker for one. */
public final class NullValues {
  private NullValues() {}

  public static Object toCache(@Nullable Object value) {
    return value == null ? NullValue.INSTANCE : value;
  }

  public static @Nullable Object fromCache(@Nullable Object held) {
    return held == NullValue.INSTANCE ? null : held;
  }
}
