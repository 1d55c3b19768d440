package io.expiringcache.spring.internal.conversion;

import java.lang.reflect.Method;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.core.KotlinDetector;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/**
 * Kotlin passes a value class as its content where it can, and as an object in a collection or
 * where it may be null. A key is always the content, so that all annotations agree on it.
 */
public final class ValueClasses {
  private static final boolean KOTLIN = KotlinDetector.isKotlinPresent();

  private static final ClassValue<Optional<Method>> UNBOX =
      new ClassValue<>() {
        @Override
        protected Optional<Method> computeValue(Class<?> type) {
          return Optional.ofNullable(ClassUtils.getMethodIfAvailable(type, "unbox-impl"))
              .filter(Method::trySetAccessible);
        }
      };

  private ValueClasses() {}

  public static boolean isValueClass(Class<?> type) {
    return KOTLIN && UNBOX.get(type).isPresent();
  }

  /** Returns any other object as it is. */
  public static @Nullable Object unbox(@Nullable Object value) {
    return value == null || !isValueClass(value.getClass())
        ? value
        : ReflectionUtils.invokeMethod(UNBOX.get(value.getClass()).orElseThrow(), value);
  }
}
