package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.RecordComponent;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.jspecify.annotations.Nullable;
import org.objenesis.ObjenesisStd;

/**
 * The state of an application's class: its fields, and how to make an object from their values.
 *
 * <p>Jackson's bean rules are not used for this. They describe what a class shows to an API, which
 * may leave state out, and they need annotations to build most immutable classes.
 */
final class ClassLayout {
  private static final ClassValue<Class<?>> OWNERS_OF_EQUALS =
      new ClassValue<>() {
        @Override
        protected Class<?> computeValue(Class<?> type) {
          try {
            return type.getMethod("equals", Object.class).getDeclaringClass();
          } catch (NoSuchMethodException e) {
            throw new LinkageError(type.getName(), e);
          }
        }
      };

  final Class<?> type;
  final List<Field> fields = new ArrayList<>();

  /** Changes when a field does, so that an old record is a miss and not a half-filled object. */
  final String fingerprint;

  final boolean overridesEquals;
  final boolean hasTransientState;

  private final @Nullable UnstorableException obstacle;
  private final @Nullable Constructor<?> constructor;
  private final ObjenesisStd bareObjects = new ObjenesisStd();

  ClassLayout(Class<?> type) {
    this.type = type;
    boolean anyTransient = false;
    boolean anyFinalTransient = false;
    Class<?> level = type;
    for (; level != null && !AllowedTypes.isJdk(level); level = level.getSuperclass()) {
      for (Field field : declaredFields(level)) {
        if (Modifier.isTransient(field.getModifiers())) {
          anyTransient = true;
          anyFinalTransient |= Modifier.isFinal(field.getModifiers());
        } else {
          fields.add(field);
        }
      }
    }
    hasTransientState = anyTransient;
    overridesEquals = ownerOfEquals(type) != Object.class;
    CRC32 checksum = new CRC32();
    fields.forEach(
        field ->
            checksum.update(
                (field.getName() + " " + field.getGenericType().getTypeName() + ";")
                    .getBytes(StandardCharsets.UTF_8)));
    fingerprint = Long.toHexString(checksum.getValue());
    constructor = findConstructor();
    obstacle = findObstacle(level, anyFinalTransient);
  }

  static Class<?> ownerOfEquals(Class<?> type) {
    return OWNERS_OF_EQUALS.get(type);
  }

  private static boolean isProxy(Class<?> type) {
    return type.getName().contains("$$") || type.getName().contains("$HibernateProxy");
  }

  /** Whether its objects may be equal to those of a superclass, whose text is another. */
  static boolean isLookalike(Class<?> type) {
    Class<?> parent = type.getSuperclass();
    Class<?> owner = ownerOfEquals(parent != null && isProxy(type) ? parent : type);
    return owner != type
        && owner != Object.class
        && (isProxy(type) || !Modifier.isAbstract(owner.getModifiers()));
  }

  /** A record's in the order of its constructor, and others' by name: reflection fixes no order. */
  private static List<Field> declaredFields(Class<?> type) {
    List<String> components =
        type.isRecord()
            ? Stream.of(type.getRecordComponents()).map(RecordComponent::getName).toList()
            : List.of();
    return Stream.of(type.getDeclaredFields())
        .filter(field -> !Modifier.isStatic(field.getModifiers()))
        .sorted(
            Comparator.<Field>comparingInt(field -> components.indexOf(field.getName()))
                .thenComparing(Field::getName))
        .toList();
  }

  private @Nullable Constructor<?> findConstructor() {
    try {
      Constructor<?> found =
          type.isRecord()
              ? type.getDeclaredConstructor(
                  fields.stream().map(Field::getType).toArray(Class<?>[]::new))
              : type.getDeclaredConstructor();
      return found.trySetAccessible() ? found : null;
    } catch (NoSuchMethodException e) {
      return null;
    }
  }

  private @Nullable UnstorableException findObstacle(
      @Nullable Class<?> jdkBase, boolean anyFinalTransient) {
    String mend = "Cache plain data instead, or adapt the class in the codec.";
    if (jdkBase != Object.class && jdkBase != Record.class) {
      return new UnstorableException(type, "inherits state from the JDK", mend);
    } else if (type.isHidden()
        || type.isAnonymousClass()
        || isProxy(type)
        || fields.stream().anyMatch(Field::isSynthetic)) {
      return new UnstorableException(type, "is a lambda, a proxy or an inner class", mend);
    } else if (constructor == null && anyFinalTransient) {
      return new UnstorableException(
          type,
          "has a final transient field, which would come back empty",
          "Give it a constructor without parameters, which may be private.");
    } else if (!fields.stream().allMatch(Field::trySetAccessible)) {
      return new UnstorableException(
          type, "is in a module that is not open", "Open its package to the codec.");
    }
    return null;
  }

  @Nullable Object[] valuesOf(Object object) {
    if (obstacle != null) {
      throw obstacle;
    }
    try {
      @Nullable Object[] values = new Object[fields.size()];
      for (int i = 0; i < values.length; i++) {
        values[i] = fields.get(i).get(object);
      }
      return values;
    } catch (IllegalAccessException e) {
      throw new IllegalStateException(e);
    }
  }

  /** Blanks the fields that equals ignores, so that equal keys have one text. */
  @Nullable Object[] identifyingValuesOf(Object key) {
    @Nullable Object[] values = valuesOf(key);
    for (int i = 0; i < values.length && !type.isRecord(); i++) {
      Object original = values[i];
      values[i] = Array.get(Array.newInstance(fields.get(i).getType(), 1), 0);
      if (!isEqual(values, key)) {
        values[i] = original;
      }
    }
    return values;
  }

  private boolean isEqual(@Nullable Object[] values, Object key) {
    try {
      Object copy = create(values);
      return copy.equals(key) && copy.hashCode() == key.hashCode();
    } catch (RuntimeException needsTheBlankedField) {
      return false;
    }
  }

  Object create(@Nullable Object[] values) {
    if (obstacle != null) {
      throw obstacle;
    }
    try {
      if (type.isRecord()) {
        return requireNonNull(constructor).newInstance(values);
      }
      // A constructor without parameters is preferred, since it also sets up transient fields.
      Object object =
          constructor != null ? constructor.newInstance() : bareObjects.newInstance(type);
      for (int i = 0; i < values.length; i++) {
        fields.get(i).set(object, values[i]);
      }
      return object;
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("Cannot make a " + type.getName(), e);
    }
  }
}
