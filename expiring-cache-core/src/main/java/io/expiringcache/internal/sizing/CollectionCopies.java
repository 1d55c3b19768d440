package io.expiringcache.internal.sizing;

import java.lang.reflect.Modifier;
import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.PriorityQueue;
import java.util.Properties;
import java.util.Queue;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Makes a collection of the JDK's that holds its own elements, and behaves like a given one. */
@SuppressWarnings({"unchecked", "JdkObsolete"}) // A copy gets the elements of its original.
final class CollectionCopies {
  private CollectionCopies() {}

  /** It has the original's order and its test for equal keys. Returns null if there is none. */
  static @Nullable Object emptyLike(Object original) throws ReflectiveOperationException {
    String name = original.getClass().getName();
    boolean concurrent = name.startsWith("java.util.concurrent.");
    if (original instanceof SortedMap<?, ?> map) {
      return concurrent
          ? new ConcurrentSkipListMap<>(map.comparator())
          : new TreeMap<>(map.comparator());
    } else if (original instanceof SortedSet<?> set) {
      return concurrent
          ? new ConcurrentSkipListSet<>(set.comparator())
          : new TreeSet<>(set.comparator());
    } else if (original instanceof PriorityQueue<?> queue) {
      return new PriorityQueue<>(queue.comparator());
    } else if (original instanceof EnumMap<?, ?> map) {
      return map.clone();
    } else if (original instanceof BlockingQueue<?> || original instanceof Properties) {
      // A capacity, or defaults, would be lost.
      return null;
    } else if (name.equals("java.util.IdentityHashMap$KeySet")) {
      return Collections.newSetFromMap(new IdentityHashMap<>());
    } else if (original instanceof ConcurrentHashMap.KeySetView<?, ?>) {
      return ConcurrentHashMap.newKeySet();
    } else if (original.getClass() == HashMap.class || original.getClass() == HashSet.class) {
      return original instanceof Map<?, ?> ? new LinkedHashMap<>() : new LinkedHashSet<>();
    } else if (Modifier.isPublic(original.getClass().getModifiers())) {
      return original.getClass().getConstructor().newInstance();
    } else if (original instanceof Map<?, ?>) {
      return new LinkedHashMap<>();
    } else if (original instanceof Set<?>) {
      return new LinkedHashSet<>();
    }
    return original instanceof Queue<?>
        ? new LinkedList<>()
        : new ArrayList<>(((Collection<?>) original).size());
  }

  static void fill(Object copy, Object original, UnaryOperator<@Nullable Object> parts) {
    if (original instanceof Map<?, ?> map) {
      var target = (Map<@Nullable Object, @Nullable Object>) copy;
      map.forEach((key, value) -> target.put(parts.apply(key), parts.apply(value)));
      return;
    }
    var target = (Collection<@Nullable Object>) copy;
    // A map's entries may be made anew for each look at them, and so be unknown to the walk.
    boolean entries = original.getClass().getName().contains("Entry");
    for (Object element : ((Collection<?>) original).toArray()) {
      target.add(
          entries && element instanceof Map.Entry<?, ?> entry
              ? new AbstractMap.SimpleEntry<>(
                  parts.apply(entry.getKey()), parts.apply(entry.getValue()))
              : parts.apply(element));
    }
  }

  /** Makes the copy as read-only or as synchronized as the original. */
  static Object wrappedLike(Object original, Object copy) {
    if (original.getClass().getName().contains("$Synchronized")) {
      return synchronizedLike(original, copy);
    }
    return isReadOnly(original) ? readOnlyLike(original, copy) : copy;
  }

  /** A read-only collection refuses even a change that changes nothing. */
  private static boolean isReadOnly(Object original) {
    if (Modifier.isPublic(original.getClass().getModifiers())) {
      return false;
    } else if (original.getClass().getName().matches(".*(AbstractMap|Singleton|Copies).*")) {
      return true;
    }
    try {
      if (original instanceof Map<?, ?> map) {
        map.putAll(Map.of());
      } else {
        ((Collection<?>) original).removeIf(element -> false);
      }
      return false;
    } catch (UnsupportedOperationException readOnly) {
      return true;
    }
  }

  private static Object readOnlyLike(Object original, Object copy) {
    if (original instanceof SortedMap<?, ?> && copy instanceof NavigableMap<?, ?> map) {
      return Collections.unmodifiableNavigableMap(map);
    } else if (original instanceof SortedSet<?> && copy instanceof NavigableSet<?> set) {
      return Collections.unmodifiableNavigableSet(set);
    } else if (copy instanceof Map<?, ?> map) {
      return Collections.unmodifiableMap(map);
    } else if (original instanceof Set<?> && copy instanceof Set<?> set) {
      return Collections.unmodifiableSet(set);
    } else if (original instanceof List<?> && copy instanceof List<?> list) {
      return Collections.unmodifiableList(list);
    }
    return Collections.unmodifiableCollection((Collection<?>) copy);
  }

  private static Object synchronizedLike(Object original, Object copy) {
    if (original instanceof SortedMap<?, ?> && copy instanceof NavigableMap<?, ?> map) {
      return Collections.synchronizedNavigableMap(map);
    } else if (original instanceof SortedSet<?> && copy instanceof NavigableSet<?> set) {
      return Collections.synchronizedNavigableSet(set);
    } else if (copy instanceof Map<?, ?> map) {
      return Collections.synchronizedMap(map);
    } else if (original instanceof Set<?> && copy instanceof Set<?> set) {
      return Collections.synchronizedSet(set);
    } else if (original instanceof List<?> && copy instanceof List<?> list) {
      return Collections.synchronizedList(list);
    }
    return Collections.synchronizedCollection((Collection<?>) copy);
  }
}
