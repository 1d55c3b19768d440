package io.expiringcache.stores.internal.codec;

import java.io.Serializable;
import java.lang.invoke.MethodType;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.RecordComponent;
import java.lang.reflect.TypeVariable;
import java.nio.charset.StandardCharsets;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.CRC32;

/**
 * All that decides which field a stored value goes into. Finding it out initializes no class.
 *
 * <p>A stored class carries one of two checksums. The basic one covers its fields' names and types,
 * and is the only one that 0.1.0 knows. The strict one, {@link #checksum}, also covers their order,
 * their owners and whether they are transient. A reader accepts both. A writer uses the strict one
 * wherever a change that the basic one misses could put a value in the wrong field, so those values
 * are misses for a node of 0.1.0, and it can still read all others.
 */
public final class ClassShape {
  private final Class<?> type;
  private final List<Class<?>> levels;
  private final List<Field> fields;

  public ClassShape(Class<?> type) {
    this.type = type;
    this.levels =
        Reflection.withSuperclasses(type).takeWhile(level -> !AllowedTypes.isJdk(level)).toList();
    this.fields = levels.stream().flatMap(ClassShape::declaredFields).toList();
  }

  /** A record's in the order of its constructor, and others' by name: reflection fixes no order. */
  private static Stream<Field> declaredFields(Class<?> level) {
    List<String> components =
        level.isRecord()
            ? Stream.of(level.getRecordComponents()).map(RecordComponent::getName).toList()
            : List.of();
    return Stream.of(level.getDeclaredFields())
        .filter(field -> !Modifier.isStatic(field.getModifiers()))
        .sorted(
            Comparator.<Field>comparingInt(field -> components.indexOf(field.getName()))
                .thenComparing(Field::getName));
  }

  /** The instance fields outside the JDK, in their stored order: a subclass's come first. */
  public List<Field> fields() {
    return fields;
  }

  public static String nameAndType(Field field) {
    return field.getName() + " " + field.getGenericType().getTypeName();
  }

  public static long checksumOf(String text) {
    CRC32 checksum = new CRC32();
    checksum.update(text.getBytes(StandardCharsets.UTF_8));
    return checksum.getValue();
  }

  public long checksum() {
    Stream<String> declarations =
        fields.stream()
            .map(
                field ->
                    field.getDeclaringClass().getName()
                        + (isTransient(field) ? " transient " : " ")
                        + nameAndType(field));
    Stream<String> parents =
        levels.stream().map(level -> String.valueOf(level.getGenericSuperclass()));
    return checksumOf(Stream.concat(declarations, parents).collect(Collectors.joining(";")));
  }

  /** JSON names each field, which leaves a doubt only if two have the same name and type. */
  boolean needsStrictInJson() {
    return fields.stream().map(ClassShape::nameAndType).distinct().count() < fields.size()
        || hasTypeArguments();
  }

  /** The basic checksum covers the order of Java's own form, but not that of a substitute. */
  public boolean needsStrictInStream() {
    return (needsSubstitute() ? isAmbiguousByPosition() : mayGainFieldUnnoticed())
        || hasTypeArguments();
  }

  /**
   * Java's own form leaves out an unserializable parent, where a field may stop being transient.
   */
  private boolean mayGainFieldUnnoticed() {
    return !AllowedTypes.isBuiltIn(type)
        && fields.stream().anyMatch(ClassShape::isTransient)
        && !levels.stream().allMatch(Serializable.class::isAssignableFrom);
  }

  private boolean hasTypeArguments() {
    return !AllowedTypes.isBuiltIn(type) && levels.stream().anyMatch(this::typesInheritedFields);
  }

  /** As in {@code Order extends Entity<Long>}, where the id's declared type is only a variable. */
  private boolean typesInheritedFields(Class<?> level) {
    return level.getGenericSuperclass() instanceof ParameterizedType parent
        && !Stream.of(parent.getActualTypeArguments()).allMatch(TypeVariable.class::isInstance)
        && fields.stream()
            .filter(field -> field.getDeclaringClass().isAssignableFrom(level.getSuperclass()))
            .anyMatch(field -> !(field.getGenericType() instanceof Class<?>));
  }

  /** Java serialization would leave out an unserializable class's fields, and a final transient. */
  boolean needsSubstitute() {
    if (!Serializable.class.isAssignableFrom(type)) {
      return true;
    }
    return !ClassLayout.hasAnyHook(type, ClassLayout.HOOKS)
        && fields.stream()
            .anyMatch(
                field ->
                    isTransient(field)
                        ? ClassLayout.isFinal(field) && field.trySetAccessible()
                        : !Serializable.class.isAssignableFrom(field.getDeclaringClass()));
  }

  /** Whether its values, as a bare list, could fit the same fields in another arrangement. */
  private boolean isAmbiguousByPosition() {
    for (int i = 0; i < fields.size(); i++) {
      Field field = fields.get(i);
      if (isTransient(field)
          || fields.stream()
              .limit(i)
              .anyMatch(other -> overlap(field.getType(), other.getType()))) {
        return true;
      }
    }
    return false;
  }

  /** Whether one value could go into fields of both types. A map is converted to fit its field. */
  private static boolean overlap(Class<?> first, Class<?> second) {
    Class<?> one = MethodType.methodType(first).wrap().returnType();
    Class<?> other = MethodType.methodType(second).wrap().returnType();
    if (one.isAssignableFrom(other) || other.isAssignableFrom(one)) {
      return true;
    } else if (one.isArray() && other.isArray()) {
      return overlap(one.getComponentType(), other.getComponentType());
    }
    return (Map.class.isAssignableFrom(one) && Map.class.isAssignableFrom(other))
        || ((one.isInterface() || other.isInterface())
            && !Modifier.isFinal(one.getModifiers() | other.getModifiers()));
  }

  static boolean isTransient(Field field) {
    return Modifier.isTransient(field.getModifiers());
  }
}
