package io.expiringcache.internal.sizing;

import static io.expiringcache.internal.sizing.HeapLayout.object;
import static io.expiringcache.internal.sizing.HeapLayout.references;

import io.expiringcache.internal.sizing.ClassPlan.Contents;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.reflect.Modifier;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongUnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What the JDK's collections hold: their elements, and the arrays and nodes that so many need.
 *
 * <p>Only a collection that keeps its own elements is asked for them. A view may stand for a lazy
 * collection, which even {@code size()} would load.
 */
final class JdkCollections {
  private static final long HASH_MAP = HeapLayout.instance(HashMap.class);
  private static final long LINKED_MAP = HeapLayout.instance(LinkedHashMap.class);
  private static final long TREE_MAP = HeapLayout.instance(TreeMap.class);
  private static final long CONCURRENT_MAP = HeapLayout.instance(ConcurrentHashMap.class);
  private static final Set<String> READERS = Set.of("size", "iterator", "get", "entrySet");

  private JdkCollections() {}

  /** See {@link JdkContents#of}. */
  static @Nullable Contents of(Class<?> type, Class<?> base) {
    if (Modifier.isAbstract(base.getModifiers())) {
      return null;
    }
    String name = base.getName().substring(base.getName().lastIndexOf('.') + 1);
    if (name.matches("Collections\\$(Unmodifiable|Synchronized|Checked|SetFromMap|AsLIFO).*")) {
      return JdkCollections::wrapped;
    }
    LongUnaryOperator structure = structureOf(name);
    if (structure == null || overridesReaders(type, base)) {
      ClassPlan.warnOfClosed(type);
      return null;
    }
    return (object, walk) -> structure.applyAsLong(followContent(object, walk));
  }

  private static int followContent(Object object, ObjectSizer walk) {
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
      case "HashSet" -> n -> HASH_MAP + hashed(n, 3);
      case "LinkedHashSet" -> n -> LINKED_MAP + hashed(n, 5);
      case "TreeSet" -> n -> TREE_MAP + n * object(5, 1);
      case "Properties", "ConcurrentHashMap$KeySetView" -> n -> CONCURRENT_MAP + hashed(n, 3);
      case "IdentityHashMap" -> n -> references(Math.max(64, 4 * n));
      case "ImmutableCollections$SetN" -> n -> references(2 * n);
      case "ImmutableCollections$MapN" -> n -> references(4 * n);
      case "ImmutableCollections$List12",
          "ImmutableCollections$Set12",
          "ImmutableCollections$Map1",
          "RegularEnumSet",
          "JumboEnumSet" ->
          n -> 0;
      default -> structureOfFamily(name.replaceFirst("\\$.*", ""), name);
    };
  }

  /** A class's own views, such as a map's keys, are taken to be of its size. */
  private static @Nullable LongUnaryOperator structureOfFamily(String outer, String name) {
    return switch (outer) {
      case "HashMap", "Hashtable", "ConcurrentHashMap" -> n -> hashed(n, 3);
      case "LinkedHashMap", "WeakHashMap" -> n -> hashed(n, 5);
      case "TreeMap", "ConcurrentSkipListMap", "ConcurrentSkipListSet" -> n -> n * object(5, 1);
      case "LinkedList",
          "ConcurrentLinkedQueue",
          "ConcurrentLinkedDeque",
          "LinkedBlockingQueue",
          "LinkedBlockingDeque" ->
          n -> n * object(3, 0);
      case "ArrayList",
          "Arrays",
          "ImmutableCollections",
          "CopyOnWriteArrayList",
          "CopyOnWriteArraySet",
          "ArrayBlockingQueue",
          "EnumMap" ->
          HeapLayout::references;
      default -> name.matches("Collections\\$(Empty|Singleton|Copies).*") ? n -> 0 : null;
    };
  }

  private static long hashed(long size, int referencesInNode) {
    if (size == 0) {
      return 0;
    }
    long slots = Math.max(16, Long.highestOneBit((size * 4 - 1) / 3) * 2);
    return references(slots) + size * object(referencesInNode, Integer.BYTES);
  }

  private static boolean overridesReaders(Class<?> type, Class<?> base) {
    boolean map = Map.class.isAssignableFrom(base);
    return Stream.<Class<?>>iterate(type, each -> each != base, Class::getSuperclass)
        .flatMap(each -> Stream.of(each.getDeclaredMethods()))
        // Kotlin gives every subclass bridges to the methods that it inherits.
        .filter(method -> !method.isBridge() && !(map && method.getName().equals("get")))
        .anyMatch(method -> READERS.contains(method.getName()));
  }

  /** Serialization is the one public way to what a wrapper wraps. Nothing is written. */
  private static long wrapped(Object wrapper, ObjectSizer walk) {
    try (FirstField stream = new FirstField()) {
      stream.writeObject(wrapper);
      Object inner = stream.found;
      if (inner != null
          && inner.getClass().getName().matches("java\\.util\\.(CollSer|EnumSet.*)")) {
        // The serial form of an immutable collection or a set of enums, which is safe to read.
        return references(followContent(wrapper, walk));
      }
      walk.follow(inner);
      return 0;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static final class FirstField extends ObjectOutputStream {
    private int objects;
    @Nullable Object found;

    FirstField() throws IOException {
      super(OutputStream.nullOutputStream());
      enableReplaceObject(true);
    }

    @Override
    protected @Nullable Object replaceObject(Object object) {
      if (++objects == 2) {
        found = object;
      }
      return objects == 1 ? object : null;
    }
  }
}
