package io.expiringcache.internal.sizing;

import static io.expiringcache.internal.sizing.HeapLayout.object;
import static io.expiringcache.internal.sizing.HeapLayout.references;

import io.expiringcache.internal.sizing.ClassPlan.Contents;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.Spliterator;
import java.util.TreeMap;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.PriorityBlockingQueue;
import java.util.function.Function;
import java.util.function.LongUnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the JDK's collections hold: their elements, and the arrays and nodes that so many need.
 *
 * <p>A wrapper is not asked for its elements, but looked into. It may stand for a lazy collection,
 * which even {@code size()} would load.
 */
final class JdkCollections {
  private static final long HASH_MAP = HeapLayout.instance(HashMap.class);
  private static final long LINKED_MAP = HeapLayout.instance(LinkedHashMap.class);
  private static final long TREE_MAP = HeapLayout.instance(TreeMap.class);
  private static final long CONCURRENT_MAP = HeapLayout.instance(ConcurrentHashMap.class);
  private static final Set<String> READERS =
      Set.of("size", "iterator", "get", "entrySet", "toArray", "spliterator");

  private static final Pattern WRAPPER =
      Pattern.compile(
          "java\\.util\\.Collections\\$(Unmodifiable|Synchronized|Checked|(Sequenced)?SetFromMap|AsLIFO).*");
  private static final Pattern SERIAL_PROXY = Pattern.compile("java\\.util\\.(CollSer|EnumSet.*)");

  private JdkCollections() {}

  /** See {@link JdkContents#of}. A class that is not known to keep its own elements is a view. */
  static @Nullable Contents of(Class<?> type, Class<?> base) {
    if (isSkeleton(base)) {
      return null;
    } else if (isWrapper(base)) {
      return JdkCollections::wrapped;
    } else if (overridesReaders(type, base)) {
      return ClassPlan.refusing(type);
    }
    LongUnaryOperator structure =
        structureOf(base.getName().substring(base.getName().lastIndexOf('.') + 1));
    if (structure == null) {
      return (view, walk) -> {
        walk.noteView();
        return references(followContent(view, walk));
      };
    }
    Contents extra = extraOf(base);
    return (object, walk) ->
        structure.applyAsLong(followContent(object, walk))
            + (extra == null ? 0 : extra.measure(object, walk));
  }

  /** Whether it is one of the classes such as AbstractList, which hold nothing. */
  static boolean isSkeleton(Class<?> type) {
    return type.getName().startsWith("java.util.Abstract")
        && Modifier.isAbstract(type.getModifiers());
  }

  static boolean isWrapper(Class<?> type) {
    return WRAPPER.matcher(type.getName()).matches();
  }

  /** What some collections keep alive beside their elements. */
  private static @Nullable Contents extraOf(Class<?> base) {
    if (base == HashMap.class || base == ConcurrentHashMap.class) {
      return (map, walk) -> spareSlots(((Map<?, ?>) map).entrySet());
    } else if (base == HashSet.class) {
      return (set, walk) -> spareSlots((Set<?>) set);
    } else if (Vector.class.isAssignableFrom(base)) {
      return (list, walk) ->
          spare(((Vector<?>) list).capacity(), ((Vector<?>) list).size() * 6L / 5);
    } else if (base == ConcurrentHashMap.KeySetView.class) {
      return holding(keys -> ((ConcurrentHashMap.KeySetView<?, ?>) keys).getMap());
    } else if (SortedMap.class.isAssignableFrom(base)) {
      return holding(map -> ((SortedMap<?, ?>) map).comparator());
    } else if (base == PriorityQueue.class) {
      return holding(queue -> ((PriorityQueue<?>) queue).comparator());
    } else if (base == PriorityBlockingQueue.class) {
      return holding(queue -> ((PriorityBlockingQueue<?>) queue).comparator());
    } else if (base == Properties.class) {
      return JdkCollections::defaults;
    }
    return SortedSet.class.isAssignableFrom(base) ? JdkCollections::sortedSet : null;
  }

  private static Contents holding(Function<Object, @Nullable Object> part) {
    return (object, walk) -> {
      walk.follow(part.apply(object));
      return 0;
    };
  }

  /**
   * A hash table never shrinks. Its spliterator halves the slots, which gives their number away.
   */
  private static long spareSlots(Set<?> keys) {
    long slots = 1;
    for (Spliterator<?> rest = keys.spliterator(); rest.trySplit() != null; ) {
      slots *= 2;
    }
    return spare(slots, slotsFor(keys.size()));
  }

  private static long spare(long slots, long counted) {
    return Math.max(0, slots - counted) * HeapLayout.REFERENCE;
  }

  /** A range of a sorted set has the class of the whole. Only its spliterator tells them apart. */
  private static long sortedSet(Object object, Walk walk) {
    SortedSet<?> set = (SortedSet<?>) object;
    if (!set.spliterator().getClass().getName().endsWith("Map$KeySpliterator")) {
      walk.noteView();
    }
    walk.follow(set.comparator());
    return 0;
  }

  private static long defaults(Object object, Walk walk) {
    Properties properties = (Properties) object;
    List<String> inherited =
        properties.stringPropertyNames().stream()
            .filter(name -> !properties.containsKey(name))
            .toList();
    walk.followElements(inherited);
    walk.followElements(inherited.stream().map(properties::getProperty).toList());
    return hashed(inherited.size(), 3);
  }

  private static int followContent(Object object, Walk walk) {
    return object instanceof Map<?, ?> map
        ? walk.followEntries(map)
        : walk.followElements((Collection<?>) object);
  }

  /** The bytes that hold so many elements. Spare capacity cannot be seen, so it is the usual. */
  private static @Nullable LongUnaryOperator structureOf(String name) {
    return switch (name) {
      case "ArrayList", "Vector", "Stack", "PriorityQueue", "PriorityBlockingQueue" ->
          n -> n == 0 ? 0 : references(Math.max(10, n + n / 5));
      case "ArrayDeque" -> n -> references(Math.max(17, n + n / 4));
      case "HashMap", "Hashtable", "ConcurrentHashMap" -> n -> hashed(n, 3);
      case "LinkedHashMap", "WeakHashMap" -> n -> hashed(n, 5);
      case "HashSet" -> n -> HASH_MAP + hashed(n, 3);
      case "LinkedHashSet" -> n -> LINKED_MAP + hashed(n, 5);
      case "TreeMap", "ConcurrentSkipListMap" -> n -> n * object(5, 1);
      case "TreeSet", "ConcurrentSkipListSet" -> n -> TREE_MAP + n * object(5, 1);
      case "Properties" -> n -> CONCURRENT_MAP + hashed(n, 3);
      case "IdentityHashMap" -> n -> references(Math.max(64, 4 * n));
      case "LinkedList",
          "ConcurrentLinkedQueue",
          "ConcurrentLinkedDeque",
          "LinkedBlockingQueue",
          "LinkedBlockingDeque",
          "LinkedTransferQueue" ->
          n -> n * object(3, 0);
      case "Arrays$ArrayList",
          "ImmutableCollections$ListN",
          "CopyOnWriteArrayList",
          "CopyOnWriteArraySet",
          "ArrayBlockingQueue",
          "EnumMap" ->
          HeapLayout::references;
      case "ImmutableCollections$SetN" -> n -> references(2 * n);
      case "ImmutableCollections$MapN" -> n -> references(4 * n);
      case "ImmutableCollections$List12",
          "ImmutableCollections$Set12",
          "ImmutableCollections$Map1",
          "RegularEnumSet",
          "JumboEnumSet",
          "ConcurrentHashMap$KeySetView" ->
          n -> 0;
      default -> name.matches("Collections\\$(Empty|Singleton|Copies).*") ? n -> 0 : null;
    };
  }

  private static long slotsFor(long size) {
    return size == 0 ? 1 : Math.max(16, Long.highestOneBit((size * 4 - 1) / 3) * 2);
  }

  private static long hashed(long size, int referencesInNode) {
    return size == 0
        ? 0
        : references(slotsFor(size)) + size * object(referencesInNode, Integer.BYTES);
  }

  private static boolean overridesReaders(Class<?> type, Class<?> base) {
    boolean map = Map.class.isAssignableFrom(base);
    return declaredBetween(type, base)
        .anyMatch(name -> READERS.contains(name) && !(map && name.equals("get")));
  }

  /** The names of the methods that the application's classes declare, down from the JDK's. */
  static Stream<String> declaredBetween(Class<?> type, Class<?> base) {
    return Stream.<Class<?>>iterate(type, each -> each != base, Class::getSuperclass)
        .flatMap(each -> Stream.of(each.getDeclaredMethods()))
        // Kotlin gives every subclass bridges to the methods that it inherits.
        .filter(method -> !method.isBridge())
        .map(Method::getName);
  }

  private static long wrapped(Object wrapper, Walk walk) {
    Object inner = wrappedBy(wrapper);
    if (inner == null) {
      return references(followContent(wrapper, walk));
    }
    walk.follow(inner);
    return 0;
  }

  /**
   * Returns null for an immutable collection or a set of enums, which hides but is safe to read.
   */
  static @Nullable Object wrappedBy(Object wrapper) {
    List<Object> form = SerialForms.of(wrapper);
    Object inner = form.size() < 2 ? null : form.get(1);
    return inner == null || SERIAL_PROXY.matcher(inner.getClass().getName()).matches()
        ? null
        : inner;
  }
}
