package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.lang.reflect.Modifier;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collection;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Which classes may be stored, and the names that they are stored under. */
public final class AllowedTypes {
  /** The name that an array is stored under, which no adapter may take. */
  public static final String ARRAY = "array";

  private static final Pattern PACKAGE =
      Pattern.compile("[\\p{L}_$][\\p{L}\\p{N}_$]*(\\.[\\p{L}_$][\\p{L}\\p{N}_$]*)*");

  /** They are never instantiated, but an array or an enum may be of them. */
  private static final Pattern HARMLESS_PACKAGES =
      Pattern.compile(
          "java\\.(lang|util|time|math|io|sql|util\\.concurrent|time\\.(temporal|format|chrono))\\.[\\w$]+");

  private static final Map<String, Class<?>> PRIMITIVES =
      Stream.of(
              boolean.class,
              byte.class,
              char.class,
              short.class,
              int.class,
              long.class,
              float.class,
              double.class,
              void.class)
          .collect(Collectors.toUnmodifiableMap(Class::getName, type -> type));

  private static final Set<String> BUILT_IN = readBuiltIn();

  private final List<String> prefixes;
  private final ClassLoader classLoader;
  private final Map<String, Class<?>> scalars = new HashMap<>();
  private final Map<String, TypeAdapter<?>> adaptersByName = new HashMap<>();
  private final Map<Class<?>, TypeAdapter<?>> adaptersByType = new HashMap<>();
  private final List<TypeAdapter<?>> ownAdapters;

  /** Those for a whole family of classes: the application's first, then the built-in ones. */
  private final List<TypeAdapter<?>> familyAdapters = new ArrayList<>();

  private final Map<Class<?>, Optional<TypeAdapter<?>>> adaptersByFamily =
      new ConcurrentHashMap<>();

  /**
   * Most objects are of these: classes outside the JDK that are no container and have no adapter.
   */
  private final Map<Class<?>, ClassLayout> ordinary = new ConcurrentHashMap<>();

  private final Map<String, ClassLayout> byStoredName = new ConcurrentHashMap<>();
  private final Map<String, Class<?>> found = new ConcurrentHashMap<>(PRIMITIVES);
  private final Map<Class<?>, Boolean> allowedInStream = new ConcurrentHashMap<>();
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
              && !adapter.name().equals(ARRAY)
              && adaptersByName.put(adapter.name(), adapter) == null,
          "The adapter name '" + adapter.name() + "' is taken");
      adaptersByType.put(adapter.type(), adapter);
    }
    ownAdapters = List.copyOf(adapters);
    familyAdapters.addAll(adapters);
    for (TypeAdapter<?> adapter : LibraryAdapters.all(this)) {
      adaptersByName.put(adapter.name(), adapter);
      familyAdapters.add(adapter);
    }
  }

  private static Set<String> readBuiltIn() {
    try (InputStream file =
        requireNonNull(AllowedTypes.class.getResourceAsStream("allowed-classes.txt"))) {
      String text = new String(file.readAllBytes(), StandardCharsets.UTF_8).replaceAll("#.*", "");
      Set<String> names = new HashSet<>();
      String packageName = "";
      for (String word : text.strip().split("\\s+", -1)) {
        if (word.startsWith("[")) {
          packageName = word.substring(1, word.length() - 1);
        } else {
          names.add(packageName + "." + word);
        }
      }
      return Set.copyOf(names);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public static boolean isPackageName(String name) {
    return PACKAGE.matcher(name).matches();
  }

  public static boolean isJdk(Class<?> type) {
    ClassLoader loader = type.getClassLoader();
    return loader == null || loader == ClassLoader.getPlatformClassLoader();
  }

  public static boolean isBuiltIn(Class<?> type) {
    return BUILT_IN.contains(type.getName());
  }

  public boolean isScalar(Class<?> type) {
    return Scalars.isScalar(type);
  }

  /** Returns a layout only once {@link #adapter} has found its class to be ordinary. */
  public @Nullable ClassLayout ordinaryLayout(Class<?> type) {
    return ordinary.get(type);
  }

  /** The plain class that was last read under this name and fingerprint, if any. */
  public @Nullable ClassLayout readBefore(String storedName) {
    return byStoredName.get(storedName);
  }

  public void rememberRead(String storedName, ClassLayout layout) {
    byStoredName.put(storedName, layout);
  }

  public @Nullable Class<?> scalar(String name) {
    return scalars.get(name);
  }

  public @Nullable TypeAdapter<?> adapter(String name) {
    return adaptersByName.get(name);
  }

  /** In a key, every list is just a list, and so on: equal keys must have one text. */
  public @Nullable TypeAdapter<?> adapter(Object value, boolean inKey) {
    Class<?> type = value instanceof EnumSet<?> ? EnumSet.class : value.getClass();
    TypeAdapter<?> exact = adaptersByType.get(type);
    if (type == ArrayList.class && !inKey) {
      return exact;
    } else if (exact == null && ordinary.containsKey(type)) {
      return null;
    }
    exact = exact != null ? exact : familyAdapter(type);
    if (exact == null && isOrdinary(value)) {
      ordinary.put(type, layout(type));
    }
    if (CollectionViews.comparatorOf(value) != null && (inKey || !isOwn(exact))) {
      return null;
    }
    TypeAdapter<?> general = JdkTypes.general(value);
    if (inKey && general != null) {
      return general;
    }
    return exact == null && isJdk(type) && !Modifier.isPublic(type.getModifiers())
        ? JdkTypes.forView(value)
        : exact;
  }

  public boolean isOrdinary(Object value) {
    return !isJdk(value.getClass())
        && isApplications(value.getClass())
        && !(value instanceof Collection<?>
            || value instanceof Map<?, ?>
            || value instanceof Enum<?>)
        && !HibernateObjects.isProxy(value)
        && !HibernateObjects.isCollection(value);
  }

  private @Nullable TypeAdapter<?> familyAdapter(Class<?> type) {
    Optional<TypeAdapter<?>> known = adaptersByFamily.get(type);
    if (known == null) {
      known = familyAdapters.stream().filter(adapter -> serves(adapter, type)).findFirst();
      adaptersByFamily.put(type, known);
    }
    return known.orElse(null);
  }

  /** A subclass that can be stored as it is keeps its own form, which may hold more. */
  private boolean serves(TypeAdapter<?> adapter, Class<?> type) {
    return adapter.family().test(type)
        && !(ownAdapters.contains(adapter) && isApplications(type) && layout(type).isPlain());
  }

  public boolean isOwn(@Nullable TypeAdapter<?> adapter) {
    return adapter != null && ownAdapters.contains(adapter);
  }

  /** Whether it is in an allowed package, rather than on the built-in list or neither. */
  public boolean isApplications(Class<?> type) {
    return isInAllowedPackage(type.getName());
  }

  private boolean isInAllowedPackage(String className) {
    for (String prefix : prefixes) {
      if (className.startsWith(prefix)) {
        return true;
      }
    }
    return false;
  }

  public boolean isAllowed(String className) {
    return isInAllowedPackage(className) || BUILT_IN.contains(className);
  }

  /** Whether a stream of Java serialization may name the class without a secret. */
  public boolean isAllowedInStream(Class<?> type) {
    Boolean known = allowedInStream.get(type);
    return known != null ? known : allowedInStream.computeIfAbsent(type, this::mayBeInStream);
  }

  private boolean mayBeInStream(Class<?> type) {
    if (type.isArray()) {
      // Reading an array's description initializes the class of its elements, even if it has none.
      return mayBeNamed(type.getName());
    }
    return type.isPrimitive()
        || Substitute.class.isAssignableFrom(type)
        || isAllowed(type.getName())
        || (HARMLESS_PACKAGES.matcher(type.getName()).matches()
            && (type.isEnum() || type.isInterface() || !Serializable.class.isAssignableFrom(type)));
  }

  /** Finds any class, without initializing it. */
  public Class<?> find(String name) throws ClassNotFoundException {
    Class<?> type = found.get(name);
    if (type == null) {
      ClassLoader loader =
          name.startsWith(Substitute.class.getName())
              ? Substitute.class.getClassLoader()
              : classLoader;
      type = Class.forName(name, false, loader);
      // The names of arrays are endless, and a forged record could name any of them.
      if (!name.startsWith("[[")) {
        found.put(name, type);
      }
    }
    return type;
  }

  /** The name is checked first, so that nothing is even loaded for a class that is not allowed. */
  public Class<?> load(String name) {
    return loaded.computeIfAbsent(
        name,
        unused -> {
          if (!mayBeNamed(name)) {
            throw new IllegalArgumentException("A stored class is not allowed");
          }
          try {
            return find(name);
          } catch (ClassNotFoundException e) {
            throw new IllegalArgumentException("A stored class is gone", e);
          }
        });
  }

  private boolean mayBeNamed(String name) {
    return isAllowed(name)
        || PRIMITIVES.containsKey(name)
        || HARMLESS_PACKAGES.matcher(name).matches()
        || (name.startsWith("[")
            && (!name.endsWith(";") || mayBeNamed(name.replaceAll("^\\[+L?|;+$", ""))));
  }

  /** Returns the name under which {@link #load} finds the class. */
  public String nameOf(Class<?> type) {
    if (loaded.get(type.getName()) != type && !mayBeNamed(type.getName())) {
      throw UnstorableException.notAllowed(List.of(type));
    }
    return type.getName();
  }

  /** Refuses a class that may not be made from its fields. */
  public ClassLayout allowedLayout(Class<?> type) {
    if (isJdk(type) || !isAllowed(type.getName())) {
      throw UnstorableException.notAllowed(List.of(type));
    }
    return layout(type);
  }

  public ClassLayout layout(Class<?> type) {
    ClassLayout layout = layouts.get(type);
    return layout != null ? layout : layouts.computeIfAbsent(type, ClassLayout::new);
  }
}
