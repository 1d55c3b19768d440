package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.expiringcache.internal.support.Checks;
import java.io.Externalizable;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objenesis.ObjenesisStd;
import tools.jackson.core.io.SerializedString;

/**
 * The state of a class outside the JDK: its fields, and how to make an object from their values.
 *
 * <p>Jackson's bean rules are not used for this. They describe what a class shows to an API, which
 * may leave state out, and they need annotations to build most immutable classes.
 */
public final class ClassLayout {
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

  static final Set<String> HOOKS =
      Set.of("writeObject", "readObject", "readObjectNoData", "writeReplace", "readResolve");

  public final Class<?> type;

  /** Those of {@link #fields} that reflection may read. */
  public final List<Field> readable;

  /** What a {@link Substitute} holds: {@link #fields}, and then any transient flags. */
  public final List<Field> streamedFields;

  public final List<Field> fields = new ArrayList<>();

  /** The two checksums that {@link ClassShape} describes, as JSON has them. */
  private final String basicFingerprint;

  private final String strictFingerprint;

  /** The class's name and fingerprint, and each of {@link #fields}, ready for JSON. */
  public final SerializedString storedName;

  public final List<StoredField> storedFields;

  /** An exact one is of a type that leaves no doubt about its value's. */
  public record StoredField(SerializedString name, Class<?> type, boolean exact) {
    StoredField(Field field) {
      this(
          new SerializedString(field.getName()), field.getType(), Scalars.isExact(field.getType()));
    }
  }

  public final boolean overridesEquals;
  public final boolean hasOnlyFinalFields;

  /**
   * Whether equals and hashCode cover every field: a record's, Lombok's or a Kotlin data class's.
   */
  public final boolean hasGeneratedEquals;

  public final List<Field> transientFields = new ArrayList<>();

  /** Whether Java serialization would run code of the class's own. */
  public final boolean hasHooks;

  /** Whether that code also chooses what is written. */
  public final boolean writesItself;

  /** Those of {@link #readable} that may hold a memoized hash. */
  public final List<Field> hashFields;

  /**
   * The class's own instances that it holds in constants, which callers may compare by identity.
   */
  private final Map<String, Object> constants = new HashMap<>();

  private final boolean plain;
  private final boolean streamsByFields;

  private final @Nullable UnstorableException obstacle;
  private final @Nullable Constructor<?> constructor;
  private final ObjenesisStd bareObjects = new ObjenesisStd();

  ClassLayout(Class<?> type) {
    this.type = type;

    ClassShape shape = new ClassShape(type);
    for (Field field : shape.fields()) {
      if (!ClassShape.isTransient(field)) {
        fields.add(field);
      } else if (field.trySetAccessible()) {
        transientFields.add(field);
      }
    }
    boolean serializable = Serializable.class.isAssignableFrom(type);
    boolean anyFinalTransient = transientFields.stream().anyMatch(ClassLayout::isFinal);
    hasHooks = serializable && hasAnyHook(type, HOOKS);
    writesItself = serializable && hasAnyHook(type, Set.of("writeObject", "writeReplace"));
    overridesEquals = ownerOfEquals(type) != Object.class;
    hasGeneratedEquals =
        type.isRecord()
            || (Stream.of(type.getDeclaredMethods())
                    .anyMatch(method -> method.getName().matches("canEqual|component1"))
                && Stream.of(type.getAnnotations())
                    .noneMatch(each -> each.annotationType().getSimpleName().equals("Entity")));
    String declared =
        fields.stream().map(field -> ClassShape.nameAndType(field) + ";").collect(joining());
    basicFingerprint = Long.toHexString(ClassShape.checksumOf(declared));
    strictFingerprint = Long.toHexString(shape.checksum());
    String fingerprint = shape.needsStrictInJson() ? strictFingerprint : basicFingerprint;
    storedName = new SerializedString(type.getName() + "#" + fingerprint);
    storedFields = fields.stream().map(StoredField::new).toList();
    constructor = findConstructor();
    obstacle = findObstacle(anyFinalTransient);
    readable = fields.stream().filter(Field::trySetAccessible).toList();
    hashFields = readable.stream().filter(ClassLayout::mayHoldHash).toList();
    hasOnlyFinalFields = fields.stream().allMatch(ClassLayout::isFinal);
    findConstants();
    boolean byFields = obstacle == null && !hasHooks;
    plain =
        byFields
            && !constants.containsKey("INSTANCE")
            && (serializable ? transientFields.isEmpty() : flags().findAny().isEmpty());
    streamsByFields = byFields && shape.needsSubstitute();
    streamedFields = Stream.concat(fields.stream(), flags()).toList();
  }

  /** False once a field has changed, so that an old record is a miss and not a wrong object. */
  public boolean hasFingerprint(String stored) {
    return stored.equals(basicFingerprint) || stored.equals(strictFingerprint);
  }

  /** Refuses what a stream holds for an object, unless there is a field for each value. */
  public void checkStreamed(@Nullable Object[] values) {
    Checks.that(
        streamsByFields && values.length == streamedFields.size(), "A stored class has changed");
  }

  /** Whether its fields are all there is to it, so that it can be written as JSON. */
  public boolean isPlain() {
    return plain;
  }

  /** Whether a {@link Substitute} must carry it through Java serialization. */
  public boolean streamsByFields() {
    return streamsByFields;
  }

  /** Why it cannot be made from its fields, if it cannot. */
  public @Nullable UnstorableException obstacle() {
    return obstacle;
  }

  /** A constructor would reset a flag such as "new", which is state however it is declared. */
  private Stream<Field> flags() {
    return transientFields.stream()
        .filter(field -> field.getType() == boolean.class || field.getType() == Boolean.class);
  }

  public static boolean isFinal(Field field) {
    return Modifier.isFinal(field.getModifiers());
  }

  private static boolean mayHoldHash(Field field) {
    return field.getType() == int.class && field.getName().matches("(?i).*hash.*");
  }

  static boolean hasAnyHook(Class<?> type, Set<String> hooks) {
    return Externalizable.class.isAssignableFrom(type)
        || Reflection.withSuperclasses(type)
            .flatMap(level -> Stream.of(level.getDeclaredMethods()))
            .anyMatch(method -> hooks.contains(method.getName()));
  }

  /**
   * A mutable one counts only if it is the class's single instance, as a Kotlin object is. A marker
   * without fields is often held by the class around it.
   */
  private void findConstants() {
    Stream.concat(
            Reflection.withSuperclasses(type).takeWhile(level -> !AllowedTypes.isJdk(level)),
            Stream.ofNullable(fields.isEmpty() ? type.getEnclosingClass() : null))
        .flatMap(level -> Stream.of(level.getDeclaredFields()))
        .filter(field -> Modifier.isStatic(field.getModifiers()) && isFinal(field))
        .filter(field -> hasOnlyFinalFields || field.getName().equals("INSTANCE"))
        .filter(field -> field.getType().isAssignableFrom(type) && field.trySetAccessible())
        .forEach(
            field -> {
              Object value = Reflection.get(field, null);
              if (value != null && value.getClass() == type) {
                constants.putIfAbsent(field.getName(), value);
              }
            });
  }

  /** Returns the name of the constant that holds this very object, or null. */
  public @Nullable String constantName(Object value) {
    if (constants.isEmpty()) {
      return null;
    }
    for (Map.Entry<String, Object> constant : constants.entrySet()) {
      if (constant.getValue() == value) {
        return constant.getKey();
      }
    }
    return null;
  }

  public Object constant(String name) {
    return requireNonNull(constants.get(name), "A stored constant is gone");
  }

  /** An object whose fields are still to be set. Not for a record. */
  Object newEmpty() {
    if (obstacle != null) {
      throw obstacle;
    }
    try {
      // A constructor without parameters is preferred, since it also sets up transient fields.
      return constructor != null ? constructor.newInstance() : bareObjects.newInstance(type);
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("Cannot make a " + type.getName(), e);
    }
  }

  public static Class<?> ownerOfEquals(Class<?> type) {
    return OWNERS_OF_EQUALS.get(type);
  }

  private static boolean isProxy(Class<?> type) {
    return type.getName().contains("$$") || type.getName().contains("$HibernateProxy");
  }

  /** Whether its objects may be equal to a superclass's or a proxy's target, with another text. */
  public static boolean isLookalike(Class<?> type) {
    if (Proxy.isProxyClass(type)) {
      return true;
    }
    Class<?> parent = type.getSuperclass();
    Class<?> owner = ownerOfEquals(parent != null && isProxy(type) ? parent : type);
    return owner != type
        && owner != Object.class
        && (isProxy(type) || !Modifier.isAbstract(owner.getModifiers()));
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

  private @Nullable UnstorableException findObstacle(boolean anyFinalTransient) {
    Class<?> jdkBase =
        Reflection.withSuperclasses(type).filter(AllowedTypes::isJdk).findFirst().orElse(type);
    String fix = UnstorableException.USUAL_FIX;
    if (jdkBase != Object.class && jdkBase != Record.class) {
      return new UnstorableException(type, "inherits state from the JDK", fix);
    } else if (type.isHidden()
        || type.isAnonymousClass()
        || isProxy(type)
        || fields.stream().anyMatch(Field::isSynthetic)) {
      return new UnstorableException(type, "is a lambda, a proxy or an inner class", fix);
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

  public @Nullable Object[] valuesOf(Object object) {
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
  public @Nullable Object[] identifyingValuesOf(Object key) {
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

  public Object create(@Nullable Object[] values) {
    if (obstacle != null) {
      throw obstacle;
    }
    try {
      if (type.isRecord()) {
        return requireNonNull(constructor).newInstance(values);
      }
      Object object = newEmpty();
      for (int i = 0; i < values.length; i++) {
        streamedFields.get(i).set(object, values[i]);
      }
      return object;
    } catch (ReflectiveOperationException e) {
      throw new IllegalArgumentException("Cannot make a " + type.getName(), e);
    }
  }
}
