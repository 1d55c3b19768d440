package io.expiringcache.stores.internal.codec;

import io.expiringcache.internal.support.Checks;
import java.lang.reflect.Modifier;
import java.util.Comparator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which classes may be stored, and the names that they are stored under. */
public final class AllowedTypes {
  private static final Pattern PACKAGE =
      Pattern.compile("[\\p{L}_$][\\p{L}\\p{N}_$]*(\\.[\\p{L}_$][\\p{L}\\p{N}_$]*)*");
  private static final Pattern JDK = Pattern.compile("(java|jdk|sun|com\\.sun)\\..*");

  /** They are never instantiated, but an array or an enum may be of them. */
  private static final Pattern HARMLESS_PACKAGES =
      Pattern.compile(
          "java\\.(lang|util|time|math|io|sql|util\\.concurrent|time\\.temporal)\\.[\\w$]+");

  private final List<String> prefixes;
  private final ClassLoader classLoader;
  private final Map<String, Class<?>> scalars = new HashMap<>();
  private final Map<String, TypeAdapter<?>> adaptersByName = new HashMap<>();
  private final Map<Class<?>, TypeAdapter<?>> adaptersByType = new HashMap<>();
  private final Map<String, Class<?>> loaded = new ConcurrentHashMap<>();
  private final Map<Class<?>, ClassLayout> layouts = new ConcurrentHashMap<>();

  public AllowedTypes(
      List<String> packages, List<TypeAdapter<?>> adapters, ClassLoader classLoader) {
    this.prefixes = packages.stream().map(name -> name + ".").toList();
    this.classLoader = classLoader;
    Scalars.types().forEach(type -> scalars.put(type.getSimpleName(), type));
    for (TypeAdapter<?> adapter :
        Stream.concat(JdkTypes.ADAPTERS.stream(), adapters.stream()).toList()) {
      Checks.that(
          !scalars.containsKey(adapter.name())
              && !adapter.name().equals(ValueWriter.ARRAY)
              && adaptersByName.put(adapter.name(), adapter) == null,
          "The adapter name '" + adapter.name() + "' is taken");
      adaptersByType.put(adapter.type(), adapter);
    }
  }

  public static boolean isPackageName(String name) {
    return PACKAGE.matcher(name).matches();
  }

  static boolean isJdk(Class<?> type) {
    return JDK.matcher(type.getName()).matches();
  }

  boolean isScalar(Class<?> type) {
    return Scalars.isScalar(type);
  }

  /** A field of such a type can hold no other, so its value needs no name beside it. */
  boolean isExact(Class<?> declared) {
    return declared.isPrimitive()
        || (Modifier.isFinal(declared.getModifiers()) && isScalar(declared));
  }

  @Nullable Class<?> scalar(String name) {
    return scalars.get(name);
  }

  @Nullable TypeAdapter<?> adapter(String name) {
    return adaptersByName.get(name);
  }

  /** In a key, every list is just a list, and so on: equal keys must have one text. */
  @Nullable TypeAdapter<?> adapter(Object value, boolean inKey) {
    Comparator<?> order =
        value instanceof SortedSet<?> set
            ? set.comparator()
            : value instanceof SortedMap<?, ?> map ? map.comparator() : null;
    if (order != null) {
      throw new UnstorableException(
          value.getClass(),
          "has a comparator, which cannot be stored",
          "Use a list or a linked collection.");
    }
    Class<?> type = value instanceof EnumSet<?> ? EnumSet.class : value.getClass();
    TypeAdapter<?> exact = adaptersByType.get(type);
    TypeAdapter<?> general = JdkTypes.general(value);
    if (inKey && general != null) {
      return general;
    }
    return exact == null && isJdk(type) && !Modifier.isPublic(type.getModifiers())
        ? JdkTypes.forView(value)
        : exact;
  }

  boolean isAllowed(String className) {
    return prefixes.stream().anyMatch(className::startsWith);
  }

  /** The name is checked first, so that nothing is even loaded for a class that is not allowed. */
  Class<?> load(String name) {
    return loaded.computeIfAbsent(
        name,
        unused -> {
          if (!isAllowed(name) && !HARMLESS_PACKAGES.matcher(name).matches()) {
            throw new IllegalArgumentException("A stored class is not allowed");
          }
          try {
            return Class.forName(name, false, classLoader);
          } catch (ClassNotFoundException e) {
            throw new IllegalArgumentException("A stored class is gone", e);
          }
        });
  }

  /** Returns the name under which {@link #load} finds the class. */
  String nameOf(Class<?> type) {
    if (loaded.get(type.getName()) != type
        && !isAllowed(type.getName())
        && !HARMLESS_PACKAGES.matcher(type.getName()).matches()) {
      throw notAllowed(type);
    }
    return type.getName();
  }

  /** Refuses a class that may not be instantiated. */
  ClassLayout layout(Class<?> type) {
    return layouts.computeIfAbsent(
        type,
        unused -> {
          if (!isAllowed(type.getName())) {
            throw notAllowed(type);
          }
          return new ClassLayout(type);
        });
  }

  private static UnstorableException notAllowed(Class<?> type) {
    return isJdk(type)
        ? new UnstorableException(
            type,
            "is not one of the JDK's value types",
            "Cache plain data instead, or adapt the class in the codec.")
        : new UnstorableException(
            type,
            "is not in an allowed package",
            "Add "
                + type.getPackageName()
                + " to expiring-cache.allowed-packages, or to the codec's.");
  }
}
