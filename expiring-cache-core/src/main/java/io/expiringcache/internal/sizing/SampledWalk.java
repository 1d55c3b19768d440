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
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Counts the bytes that a key and a value keep alive, in one breadth-first walk without recursion.
 * An object is counted once, however often it is met.
 *
 * <p>Of a large collection only a sample is walked, one element from each of equal stretches, and
 * each then stands for its whole stretch. The further the walk has come, the smaller the samples,
 * so nested collections cannot multiply the work. An object that two elements of one sample refer
 * to is evidently shared among them, and stands only for itself.
 *
 * <p>Others in the same field are then likely to be shared too, with elements outside the sample,
 * and would be counted many times. The walk says so if that matters. It samples neighbours in
 * pairs, since a sorted list shares only among those.
 */
final class SampledWalk implements Walk {
  /** The most objects that one walk visits. */
  static final int MAX_OBJECTS = 1 << 18;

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

  /** The kinds of reference that have led to one object from two sampled elements. */
  private @Nullable Set<Object> sharedVia;

  private boolean metView;
  private double total;
  private double doubtful;

  /** The seed chooses the samples. */
  SampledWalk(Object key, Object value, int seed) {
    this.seed = seed;
    follow(key);
    follow(value);
    finish();
  }

  long bytes() {
    return (long) total;
  }

  boolean metView() {
    return metView;
  }

  boolean mayCountSharedObjectsOften() {
    return doubtful > total / 5;
  }

  @Override
  public void noteView() {
    metView = true;
  }

  private void finish() {
    for (Node node = root.next; node != null; node = node.next) {
      if (count > MAX_OBJECTS) {
        throw UnmeasurableException.tooManyObjects(MAX_OBJECTS);
      }
      current = node;
      node.bytes = node.plan.measure(node.object, this);
    }
    for (Node node = root.next; node != null; node = node.next) {
      node.standsFor *= node.parent.standsFor;
      total += node.standsFor * (double) node.bytes;
      if (sharedVia != null) {
        node.isDoubtful =
            !node.isShared && (node.parent.isDoubtful || sharedVia.contains(node.via));
        doubtful += node.isDoubtful ? (node.standsFor - 1) * (double) node.bytes : 0;
      }
    }
  }

  @Override
  public void follow(@Nullable Object object) {
    // An element is told by its collection's place, since all lists have one class.
    follow(object, current.via);
  }

  @Override
  public void follow(@Nullable Object object, Object via) {
    if (object == null) {
      return;
    }
    ClassPlan plan = ClassPlan.of(object);
    if (plan == ClassPlan.SHARED) {
      return;
    }
    Node known = find(object);
    if (known != null) {
      metAgain(known, via);
      return;
    }
    Node node = append(new Node(object, plan, current));
    node.via = via;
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
  private void metAgain(Node node, Object via) {
    current.refersToParent |= node == current.parent;
    Node first = node.element;
    Node second = current.element;
    if (first == second || Math.max(first.nesting, second.nesting) > MAX_NESTING) {
      return;
    }
    node.isShared = true;
    sharedVia = sharedVia != null ? sharedVia : Collections.newSetFromMap(new IdentityHashMap<>());
    sharedVia.add(via);
    sharedVia.add(node.via);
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

  @Override
  public int followElements(Collection<?> elements) {
    return followEach(elements, false);
  }

  @Override
  public int followEntries(Map<?, ?> map) {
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
    if (size > 1024 && count < 32_768) {
      // Fewer would seldom show that its elements share their parts.
      return 256;
    }
    int least = count < 8192 ? 32 : count < 16_384 ? 4 : 1;
    return count < 65_536 ? Math.max(least, Math.min(64, size / 16)) : least;
  }

  /** Of a large sample, each two are neighbours. */
  private static int pick(int taken, int samples, long span, int salt) {
    int together = samples >= 32 && samples % 2 == 0 ? 2 : 1;
    int stretch = taken / together;
    long from = stretch * span / (samples / together);
    long choices = (stretch + 1) * span / (samples / together) - from - together + 1;
    return (int) (from + (Hashes.mix(salt * 1031 + stretch) >>> 33) % choices) + taken % together;
  }

  private Node newElement(Node collection, double standsFor) {
    Node element = append(new Node(this, ClassPlan.SHARED, collection));
    element.standsFor = standsFor;
    element.via = collection.via;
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

    /** The kind of reference by which it was first met. */
    Object via = Node.class;

    /** Whether it was met from two sampled elements, or else may be like one that was. */
    boolean isShared;

    boolean isDoubtful;

    Node(Object object, ClassPlan plan, @Nullable Node parent) {
      this.object = object;
      this.plan = plan;
      this.parent = parent == null ? this : parent;
      this.element = parent == null ? this : parent.element;
    }
  }
}
