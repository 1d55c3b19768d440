package io.expiringcache.internal.sizing;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A walk that takes no samples, for the few values that a sample would misjudge. */
@SuppressWarnings("IdentityHashMapUsage") // Identity is the point.
final class FullWalk implements Walk {
  static final int MAX_OBJECTS = 1 << 21;

  /** Each object, with those that refer to it if they are wanted. */
  private final IdentityHashMap<Object, List<Object>> holders = new IdentityHashMap<>();

  private final Queue<Object> open = new ArrayDeque<>();
  private final List<Object> views = new ArrayList<>();
  private final boolean notesHolders;
  private Object current = this;
  private long bytes;

  /** Throws if there are too many objects. */
  FullWalk(Object key, Object value, boolean notesHolders) {
    this.notesHolders = notesHolders;
    follow(key);
    follow(value);
    for (Object next = open.poll(); next != null; next = open.poll()) {
      current = next;
      bytes += ClassPlan.of(next).measure(next, this);
    }
  }

  long bytes() {
    return bytes;
  }

  List<Object> views() {
    return views;
  }

  /** The views, and every object from which one can be reached. */
  Set<Object> leadingToViews() {
    Set<Object> found = Collections.newSetFromMap(new IdentityHashMap<>());
    Queue<Object> next = new ArrayDeque<>(views);
    for (Object object = next.poll(); object != null; object = next.poll()) {
      if (found.add(object)) {
        next.addAll(holders.getOrDefault(object, List.of()));
      }
    }
    return found;
  }

  @Override
  public void follow(@Nullable Object object, Object via) {
    follow(object);
  }

  @Override
  public void follow(@Nullable Object object) {
    if (object == null || ClassPlan.of(object) == ClassPlan.SHARED) {
      return;
    }
    List<Object> known = holders.get(object);
    if (known == null) {
      if (holders.size() == MAX_OBJECTS) {
        throw UnmeasurableException.tooManyObjects(MAX_OBJECTS);
      }
      known = notesHolders ? new ArrayList<>(1) : List.of();
      holders.put(object, known);
      open.add(object);
    }
    if (notesHolders) {
      known.add(current);
    }
  }

  @Override
  public int followElements(Collection<?> elements) {
    Object[] all = elements.toArray();
    for (Object element : all) {
      follow(element);
    }
    return all.length;
  }

  @Override
  public int followEntries(Map<?, ?> map) {
    for (Map.Entry<?, ?> entry : map.entrySet()) {
      follow(entry.getKey());
      follow(entry.getValue());
    }
    return map.size();
  }

  @Override
  public void noteView() {
    views.add(current);
  }
}
