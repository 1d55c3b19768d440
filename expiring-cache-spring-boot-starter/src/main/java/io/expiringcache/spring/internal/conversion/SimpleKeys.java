package io.expiringcache.spring.internal.conversion;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.util.ReflectionUtils;

/** Sees into Spring's key for several parameters, which has no accessor. */
public final class SimpleKeys {
  private static final Field PARAMS =
      requireNonNull(ReflectionUtils.findField(SimpleKey.class, "params"));

  static {
    ReflectionUtils.makeAccessible(PARAMS);
  }

  private SimpleKeys() {}

  /** Returns null for any other type of key. */
  public static @Nullable List<?> parts(Object key) {
    return key instanceof SimpleKey
        ? Arrays.asList((Object[]) requireNonNull(ReflectionUtils.getField(PARAMS, key)))
        : null;
  }
}
