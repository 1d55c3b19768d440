package io.expiringcache.stores.internal.codec;

import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Calls on the objects of libraries that may be missing, and that are therefore known by name. */
public final class Reflection {
  private Reflection() {}

  public static Stream<Class<?>> withSuperclasses(Class<?> type) {
    return Stream.iterate(type, Objects::nonNull, Class::getSuperclass);
  }

  /** Returns a test, cheap to repeat, for the classes that extend or implement a named one. */
  public static Predicate<Class<?>> subtypesOf(String... names) {
    ClassValue<Boolean> known =
        new ClassValue<>() {
          @Override
          protected Boolean computeValue(Class<?> type) {
            return List.of(names).contains(type.getName())
                || Stream.concat(
                        Stream.ofNullable(type.getSuperclass()), Stream.of(type.getInterfaces()))
                    .anyMatch(this::get);
          }
        };
    return known::get;
  }

  /** Calls a public method without parameters. */
  static @Nullable Object call(Object target, String name) {
    try {
      Method method = target.getClass().getMethod(name);
      method.trySetAccessible();
      return method.invoke(target);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("Cannot call " + name + " of a " + target.getClass(), e);
    }
  }

  /** What the object's {@code writeReplace} returns, or null if it has none that works. */
  public static @Nullable Object replacementOf(Object original) {
    Optional<Method> hook =
        withSuperclasses(original.getClass())
            .flatMap(level -> Stream.of(level.getDeclaredMethods()))
            .filter(
                method ->
                    method.getName().equals("writeReplace") && method.getParameterCount() == 0)
            .findFirst()
            .filter(Method::trySetAccessible);
    try {
      return hook.isPresent() ? hook.get().invoke(original) : null;
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }

  /** For a method of {@code Object} without parameters. */
  public static boolean overrides(Class<?> type, String name) {
    return withSuperclasses(type)
        .takeWhile(level -> level != Object.class)
        .flatMap(level -> Stream.of(level.getDeclaredMethods()))
        .anyMatch(method -> method.getName().equals(name) && method.getParameterCount() == 0);
  }

  public static Field field(Class<?> owner, String name) {
    return withSuperclasses(owner)
        .flatMap(type -> Stream.of(type.getDeclaredFields()))
        .filter(field -> field.getName().equals(name) && field.trySetAccessible())
        .findFirst()
        .orElseThrow(() -> new IllegalArgumentException(owner + " has no field " + name));
  }

  public static @Nullable Object get(Field field, @Nullable Object owner) {
    try {
      return field.get(owner);
    } catch (IllegalAccessException e) {
      throw new IllegalArgumentException("Cannot read " + field, e);
    }
  }

  public static void set(Field field, Object owner, @Nullable Object value) {
    try {
      field.set(owner, value);
    } catch (IllegalAccessException e) {
      throw new IllegalArgumentException("Cannot set " + field, e);
    }
  }
}
