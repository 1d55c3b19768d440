package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheKey;
import java.io.Serializable;
import java.lang.reflect.Modifier;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.ZoneId;
import java.util.AbstractMap;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.RandomAccess;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The JDK's value types. The names given here are part of the stored format. */
@SuppressWarnings({
  "JdkObsolete",
  "JavaUtilDate"
}) // Applications hold them, so they must be stored.
public final class JdkTypes {

  static final TypeAdapter<?> ANY_LIST =
      collection("list", List.class, Collections::unmodifiableList);
  static final TypeAdapter<?> ANY_SET =
      collection(
          "set", Set.class, items -> Collections.unmodifiableSet(new LinkedHashSet<>(items)));
  static final TypeAdapter<?> ANY_MAP = map("map", Map.class, Collections::unmodifiableMap);

  private static final TypeAdapter<?> ANY_COLLECTION =
      collection("any-collection", Collection.class, Collections::unmodifiableCollection);
  private static final TypeAdapter<?> ANY_SORTED_SET =
      collection(
          "sortedSet",
          SortedSet.class,
          items -> Collections.unmodifiableNavigableSet(new TreeSet<>(items)));
  private static final TypeAdapter<?> ANY_SORTED_MAP =
      map(
          "sortedMap",
          SortedMap.class,
          entries -> Collections.unmodifiableNavigableMap(new TreeMap<>(entries)));

  /** Markers, and what a sorted view's copy has beyond its adapter's type. */
  private static final List<Class<?>> NEVER_MISSED =
      List.of(
          Serializable.class,
          Cloneable.class,
          RandomAccess.class,
          NavigableSet.class,
          NavigableMap.class);

  static final List<TypeAdapter<?>> ADAPTERS =
      List.of(
          ANY_LIST,
          ANY_SET,
          ANY_MAP,
          ANY_COLLECTION,
          ANY_SORTED_SET,
          ANY_SORTED_MAP,
          collection("ArrayList", ArrayList.class, ArrayList::new),
          collection("LinkedList", LinkedList.class, LinkedList::new),
          collection("ArrayDeque", ArrayDeque.class, ArrayDeque::new),
          collection("CopyOnWriteArrayList", CopyOnWriteArrayList.class, CopyOnWriteArrayList::new),
          collection("asList", Arrays.asList().getClass(), items -> Arrays.asList(items.toArray())),
          collection("listOf", List.of(1).getClass(), List::copyOf),
          collection("toList", List.of().getClass(), items -> items.stream().toList()),
          collection(
              "emptyList", Collections.emptyList().getClass(), items -> Collections.emptyList()),
          collection(
              "singletonList",
              Collections.singletonList(1).getClass(),
              items -> Collections.singletonList(items.get(0))),
          collection("HashSet", HashSet.class, HashSet::new),
          collection("LinkedHashSet", LinkedHashSet.class, LinkedHashSet::new),
          collection("CopyOnWriteArraySet", CopyOnWriteArraySet.class, CopyOnWriteArraySet::new),
          collection("TreeSet", TreeSet.class, TreeSet::new),
          collection("setOf", Set.of(1).getClass(), Set::copyOf),
          collection("setOfMany", Set.of().getClass(), Set::copyOf),
          collection(
              "emptySet", Collections.emptySet().getClass(), items -> Collections.emptySet()),
          collection(
              "singleton",
              Collections.singleton(1).getClass(),
              items -> Collections.singleton(items.get(0))),
          enumSet(),
          map("HashMap", HashMap.class, HashMap::new),
          map("LinkedHashMap", LinkedHashMap.class, entries -> entries),
          map("TreeMap", TreeMap.class, TreeMap::new),
          map("ConcurrentHashMap", ConcurrentHashMap.class, ConcurrentHashMap::new),
          map("EnumMap", EnumMap.class, JdkTypes::toEnumMap),
          map("mapOf", Map.of(1, 1).getClass(), Map::copyOf),
          map("mapOfMany", Map.of().getClass(), Map::copyOf),
          map("emptyMap", Collections.emptyMap().getClass(), entries -> Collections.emptyMap()),
          map("singletonMap", Collections.singletonMap(1, 1).getClass(), JdkTypes::toSingletonMap),
          entry("entry", Map.entry(1, 1).getClass(), Map::entry),
          entry("SimpleEntry", AbstractMap.SimpleEntry.class, AbstractMap.SimpleEntry::new),
          new TypeAdapter<>(
              "Optional", Optional.class, JdkTypes::contents, parts -> parts.stream().findFirst()),
          new TypeAdapter<>(
              "optional-int",
              OptionalInt.class,
              optional -> optional.stream().boxed().toList(),
              parts -> parts.stream().mapToInt(Integer.class::cast).findFirst()),
          new TypeAdapter<>(
              "optional-long",
              OptionalLong.class,
              optional -> optional.stream().boxed().toList(),
              parts -> parts.stream().mapToLong(Long.class::cast).findFirst()),
          new TypeAdapter<>(
              "optional-double",
              OptionalDouble.class,
              optional -> optional.stream().boxed().toList(),
              parts -> parts.stream().mapToDouble(Double.class::cast).findFirst()),
          new TypeAdapter<>(
              "CacheKey", CacheKey.class, CacheKey::parts, parts -> CacheKey.of(parts.toArray())),
          as("Date", Date.class, Date::getTime, Long.class, Date::new),
          as("SqlDate", java.sql.Date.class, Date::getTime, Long.class, java.sql.Date::new),
          as("Timestamp", Timestamp.class, Timestamp::toInstant, Instant.class, Timestamp::from),
          as("Locale", Locale.class, Locale::toLanguageTag, String.class, Locale::forLanguageTag),
          as("ZoneId", ZoneId.of("UTC").getClass(), ZoneId::getId, String.class, ZoneId::of));

  private JdkTypes() {}

  /** A view's class has no name that a caller can use, so its interfaces are all that must stay. */
  static @Nullable TypeAdapter<?> forView(Object view) {
    TypeAdapter<?> adapter =
        view instanceof SortedSet<?>
            ? ANY_SORTED_SET
            : view instanceof SortedMap<?, ?> ? ANY_SORTED_MAP : general(view);
    adapter = adapter == null && view instanceof Collection<?> ? ANY_COLLECTION : adapter;
    Class<?> kept = adapter == null ? Object.class : adapter.type();
    return adapter != null
            && Stream.<Class<?>>iterate(view.getClass(), Objects::nonNull, Class::getSuperclass)
                .flatMap(type -> Stream.of(type.getInterfaces()))
                .filter(
                    type -> Modifier.isPublic(type.getModifiers()) && !NEVER_MISSED.contains(type))
                .allMatch(type -> type.isAssignableFrom(kept))
        ? adapter
        : null;
  }

  static @Nullable TypeAdapter<?> general(Object value) {
    return value instanceof List<?>
        ? ANY_LIST
        : value instanceof Set<?> ? ANY_SET : value instanceof Map<?, ?> ? ANY_MAP : null;
  }

  /** The JDK's public classes of collections and maps can all be changed. */
  public static boolean isChangeableContainer(TypeAdapter<?> adapter) {
    Class<?> type = adapter.type();
    return (type.getModifiers() & (Modifier.PUBLIC | Modifier.INTERFACE)) == Modifier.PUBLIC
        && (Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type))
        && AllowedTypes.isJdk(type);
  }

  public static boolean isForViews(TypeAdapter<?> adapter) {
    return adapter.type().isInterface() && ADAPTERS.contains(adapter);
  }

  private static <T> TypeAdapter<T> collection(
      String name, Class<T> type, Function<List<@Nullable Object>, ?> make) {
    return new TypeAdapter<>(name, type, items -> (Collection<?>) items, make);
  }

  /** Keys and values alternate in one list, so that keys keep their types as values do. */
  private static <T> TypeAdapter<T> map(
      String name, Class<T> type, Function<Map<@Nullable Object, @Nullable Object>, ?> make) {
    return new TypeAdapter<>(
        name,
        type,
        map ->
            ((Map<?, ?>) map)
                .entrySet().stream()
                    .flatMap(entry -> Stream.of(entry.getKey(), entry.getValue()))
                    .toList(),
        parts -> {
          Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
          for (int i = 0; i < parts.size(); i += 2) {
            entries.put(parts.get(i), parts.get(i + 1));
          }
          return make.apply(entries);
        });
  }

  private static <T> TypeAdapter<T> entry(
      String name, Class<T> type, BiFunction<Object, Object, ?> make) {
    return new TypeAdapter<>(
        name,
        type,
        entry ->
            Arrays.asList(((Map.Entry<?, ?>) entry).getKey(), ((Map.Entry<?, ?>) entry).getValue()),
        parts -> make.apply(parts.get(0), parts.get(1)));
  }

  private static <T, S> TypeAdapter<T> as(
      String name, Class<T> type, Function<? super T, S> to, Class<S> stored, Function<S, ?> from) {
    return new TypeAdapter<>(
        name,
        type,
        value -> List.of(to.apply(value)),
        parts -> from.apply(stored.cast(parts.get(0))));
  }

  private static List<?> contents(Optional<?> optional) {
    return optional.stream().toList();
  }

  /** Any one constant comes first, since an empty set must still know its type. */
  @SuppressWarnings({
    "unchecked",
    "rawtypes"
  }) // The constants are checked by the set as they are added.
  private static TypeAdapter<?> enumSet() {
    return new TypeAdapter<>(
        "EnumSet",
        EnumSet.class,
        set ->
            Stream.concat(
                    (set.isEmpty() ? EnumSet.complementOf(set) : set).stream().limit(1),
                    set.stream())
                .toList(),
        parts -> {
          EnumSet set = EnumSet.noneOf(((Enum) requireNonNull(parts.get(0))).getDeclaringClass());
          set.addAll(parts.subList(1, parts.size()));
          return set;
        });
  }

  @SuppressWarnings({"unchecked", "rawtypes"}) // The keys are checked by the map as they are added.
  private static Object toEnumMap(Map entries) {
    return new EnumMap(entries);
  }

  private static Object toSingletonMap(Map<?, ?> entries) {
    Map.Entry<?, ?> only = entries.entrySet().iterator().next();
    return Collections.singletonMap(only.getKey(), only.getValue());
  }
}
