package io.expiringcache;

import java.lang.reflect.Array;
import java.lang.reflect.Method;
import java.lang.reflect.RecordComponent;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Writes a {@link CacheKey} as text that no other key has.
 *
 * <p>An Integer is bare and a Long ends in L. A string is bare too, unless it could pass for one of
 * those or for null, when it is quoted. Anything else is {@code type(content)}. The characters that
 * give this structure are escaped wherever they are data.
 */
final class KeyText {
  private static final Pattern LIKE_A_LITERAL = Pattern.compile("-?[0-9]+L?|null|");
  private static final Pattern STRUCTURE = Pattern.compile("[\\\\:(),\"]");
  private static final Set<Class<?>> VALUES =
      Set.of(
          Boolean.class,
          Character.class,
          Byte.class,
          Short.class,
          Integer.class,
          Long.class,
          Float.class,
          Double.class,
          BigInteger.class,
          BigDecimal.class,
          UUID.class,
          URI.class);

  private KeyText() {}

  static String of(List<?> parts, String cacheName) {
    StringJoiner text = new StringJoiner(":");
    parts.forEach(part -> text.add(part(part)));
    return text.add(escape(cacheName)).toString();
  }

  /** Whether the object's own text tells it from every other of its class. */
  static boolean isValue(Object part) {
    return VALUES.contains(part.getClass()) || part.getClass().getPackageName().equals("java.time");
  }

  private static String part(@Nullable Object part) {
    if (part == null || part instanceof Integer) {
      return String.valueOf(part);
    } else if (part instanceof Long) {
      return part + "L";
    } else if (part instanceof String text) {
      return LIKE_A_LITERAL.matcher(text).matches() ? '"' + text + '"' : escape(text);
    } else if (part instanceof Enum<?> constant) {
      return constant.getDeclaringClass().getName() + "(" + constant.name() + ")";
    } else if (part instanceof CacheKey key) {
      return group("CacheKey", key.parts().stream());
    } else if (part instanceof List<?> list) {
      return group("List", list.stream());
    }
    Class<?> type = part.getClass();
    if (type.isArray()) {
      return group(
          type.getComponentType().isPrimitive() ? type.getSimpleName() : "[]",
          IntStream.range(0, Array.getLength(part)).mapToObj(i -> Array.get(part, i)));
    } else if (type.isRecord()) {
      return group(type.getName(), Stream.of(type.getRecordComponents()).map(c -> read(c, part)));
    } else if (isValue(part)) {
      return type.getSimpleName() + "(" + escape(part.toString()) + ")";
    }
    throw new IllegalArgumentException(
        "A key part of type " + type.getName() + " has no unique text. Use its id, or a record.");
  }

  private static String group(String type, Stream<?> members) {
    return members.map(KeyText::part).collect(Collectors.joining(",", type + "(", ")"));
  }

  private static @Nullable Object read(RecordComponent component, Object owner) {
    try {
      Method accessor = component.getAccessor();
      accessor.trySetAccessible();
      return accessor.invoke(owner);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("Cannot read the key part " + component, e);
    }
  }

  private static String escape(String text) {
    return STRUCTURE.matcher(text).replaceAll("\\\\$0");
  }
}
