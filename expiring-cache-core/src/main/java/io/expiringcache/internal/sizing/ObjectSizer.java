package io.expiringcache.internal.sizing;

import io.expiringcache.internal.support.Hashes;
import java.util.Collection;
import java.util.Collections;
import java.util.ConcurrentModificationException;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.RandomAccess;
import org.jspecify.annotations.Nullable;

/**
 * Estimates the bytes that a key and a value keep alive, in one breadth-first walk without
 * recursion. An object is counted once, however often it is met.
 *
 * <p>Of a large collection only a sample is walked, one element from each of equal stretches, and
 * each then stands for its whole stretch. The further the walk has come, the smaller the samples,
 * so nested collections cannot multiply the work. An object that two elements of one sample refer
 * to is evidently shared among them, and stands only for itself.
 */
public final class ObjectSizer {
  /** The most objects that one walk visits. */
  public static final int MAX_OBJECTS = 1 << 18;

  /** The size of what has more objects than that, even with its collections sampled. */
  public static final long UNKNOWN = Long.MAX_VALUE;

  /** Up to here a search of the list is faster than giving each object an identity hash. */
  private static final int FEW = 24;

  /** A collection that must be iterated is sampled from this many times the sample's size. */
  private static final int MAX_STRIDE = 32;

  private static final int MAX_NESTING = 32;

  private final Node root = new Node(this, ClassPlan.SHARED, null);
  private final int seed;
  private Node last = root;
  private Node current = root;
  private int count;
  private int firstSampledSize;
  private @Nullable Map<Object, Node> seen;

  private ObjectSizer(int seed) {
    this.seed = seed;
  }

  /**
   * Returns the bytes of both, or {@link #UNKNOWN}.
   *
   * @param seed chooses the samples
   */
  public static long sizeOf(Object key, Object value, int seed) {
    // Numbers, strings and arrays of bytes are common enough to be spared the walk's garbage.
    long ofValue = ClassPlan.of(value).flatSize(value);
    long ofKey = ofValue < 0 || key == value ? 0 : ClassPlan.of(key).flatSize(key);
    if (ofValue >= 0 && ofKey >= 0) {
      return ofKey + ofValue;
    }
    ObjectSizer walk = new ObjectSizer(seed);
    walk.follow(key);
    walk.follow(value);
    return walk.finish();
  }

  private long finish() {
    for (Node node = root.next; node != null; node = node.next) {
      if (count > MAX_OBJECTS) {
        return UNKNOWN;
      }
      current = node;
      node.bytes = node.plan.measure(node.object, this);
    }
    double total = 0;
    for (Node node = root.next; node != null; node = node.next) {
      node.standsFor *= node.parent.standsFor;
      total += node.standsFor * (double) node.bytes;
    }
    return (long) total;
  }

  /** Notes a reference from the object that is being measured. */
  void follow(@Nullable Object object) {
    if (object == null) {
      return;
    }
    ClassPlan plan = ClassPlan.of(object);
    if (plan == ClassPlan.SHARED) {
      return;
    }
    Node known = find(object);
    if (known != null) {
      metAgain(known);
      return;
    }
    Node node = append(new Node(object, plan, current));
    if (seen != null) {
      seen.put(object, node);
    }
  }

  private Node append(Node node) {
    last.next = node;
    last = node;
    node.number = ++count;
    return node;
  }

  @SuppressWarnings("IdentityHashMapUsage") // Only this class sees it.
  private @Nullable Node find(Object object) {
    if (seen == null && count > FEW) {
      seen = new IdentityHashMap<>(4 * FEW);
      for (Node node = root.next; node != null; node = node.next) {
        seen.put(node.object, node);
      }
    }
    if (seen != null) {
      return seen.get(object);
    }
    Node node = root.next;
    while (node != null && node.object != object) {
      node = node.next;
    }
    return node;
  }

  /** Moves an object out of its sampled element, if it turns out not to be that element's own. */
  private void metAgain(Node node) {
    current.refersToParent |= node == current.parent;
    Node first = node.element;
    Node second = current.element;
    if (first == second || Math.max(first.nesting, second.nesting) > MAX_NESTING) {
      return;
    }
    Node belowFirst = null;
    Node belowSecond = null;
    while (first != second) {
      if (first.nesting >= second.nesting) {
        belowFirst = first;
        first = first.parent.element;
      } else {
        belowSecond = second;
        second = second.parent.element;
      }
    }
    // In the samples of two collections, it shows only that they have the same elements.
    if (belowFirst != null && (belowSecond == null || belowFirst.parent == belowSecond.parent)) {
      // What a shared object refers back to is shared as well, as in a doubly linked list.
      for (Node each = node; each != null && each != first; ) {
        Node parent = each.refersToParent ? each.parent : null;
        each.parent = first;
        each.element = first;
        each.refersToParent = false;
        each = parent;
      }
    }
  }

  /** Follows a collection's elements or a sample of them, and returns how many it has. */
  int followElements(Collection<?> elements) {
    return followEach(elements, false);
  }

  int followEntries(Map<?, ?> map) {
    return followEach(map.entrySet(), true);
  }

  private int followEach(Collection<?> items, boolean entries) {
    int size = items.size();
    int samples = Math.min(size, sampleSize(size));
    List<?> indexed = items instanceof List<?> list && items instanceof RandomAccess ? list : null;
    long span = indexed != null ? size : Math.min(size, (long) samples * MAX_STRIDE);
    // Collections of one length get one sample if they are long or side by side, since they are
    // often copies of each other.
    int salt = 31 * seed + (size > 64 ? size : current.parent.number);
    Node collection = current;
    int taken = 0;
    Node before = last;
    try {
      Iterator<?> iterator = indexed == null ? items.iterator() : Collections.emptyIterator();
      for (int passed = 0; taken < samples; taken++) {
        int index = samples == size ? taken : pick(taken, samples, span, salt);
        Object item = indexed == null ? null : indexed.get(index);
        for (; indexed == null && passed <= index; passed++) {
          item = iterator.next();
        }
        current = samples == size ? collection : newElement(collection, (double) size / samples);
        followItem(item, entries);
      }
    } catch (ConcurrentModificationException
        | NoSuchElementException
        | IndexOutOfBoundsException e) {
      // Another thread is changing it. The elements that were seen stand for the others.
      for (Node node = before.next; node != null; node = node.next) {
        node.standsFor *= node.parent == collection ? (double) samples / Math.max(1, taken) : 1;
      }
    }
    current = collection;
    return size;
  }

  private void followItem(@Nullable Object item, boolean entry) {
    if (entry && item instanceof Map.Entry<?, ?> pair) {
      follow(pair.getKey());
      follow(pair.getValue());
    } else {
      follow(item);
    }
  }

  private int sampleSize(int size) {
    if (count < 2048 || (size == firstSampledSize && count < 8192)) {
      firstSampledSize = size > 1024 ? size : firstSampledSize;
      return 1024;
    }
    int least = count < 8192 ? 32 : count < 16_384 ? 4 : 1;
    return count < 65_536 ? Math.max(least, Math.min(64, size / 16)) : least;
  }

  private static int pick(int stretch, int stretches, long span, int salt) {
    long from = stretch * span / stretches;
    long length = (stretch + 1) * span / stretches - from;
    return (int) (from + (Hashes.mix(salt * 1031 + stretch) >>> 33) % length);
  }

  private Node newElement(Node collection, double standsFor) {
    Node element = append(new Node(this, ClassPlan.SHARED, collection));
    element.standsFor = standsFor;
    element.nesting = collection.element.nesting + 1;
    element.element = element;
    return element;
  }

  /** An object that was met, or a sampled element, which has no bytes of its own. */
  private static final class Node {
    final Object object;
    final ClassPlan plan;

    /** It comes earlier in the list. */
    Node parent;

    /** The innermost sampled element that this belongs to, or the root. */
    Node element;

    @Nullable Node next;

    /** For an element, how many others it lies within when it is made. */
    int nesting;

    /** How many like it there are: for each parent during the walk, and in all after it. */
    double standsFor = 1;

    long bytes;
    int number;
    boolean refersToParent;

    Node(Object object, ClassPlan plan, @Nullable Node parent) {
      this.object = object;
      this.plan = plan;
      this.parent = parent == null ? this : parent;
      this.element = parent == null ? this : parent.element;
    }
  }
}
