package io.expiringcache.internal.sizing;

import java.io.ByteArrayOutputStream;
import java.io.StringWriter;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Builds values from the JDK's collections, views, buffers and shared parts. */
final class RandomValues {
  private final Random random;

  record Row(long id, String name, Object detail) {}

  record Page(int number, Object content) {}

  static final class Holder {
    final Object content;

    Holder(Object content) {
      this.content = content;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Holder holder && content.equals(holder.content);
    }

    @Override
    public int hashCode() {
      return content.hashCode();
    }
  }

  RandomValues(long seed) {
    random = new Random(seed);
  }

  @SafeVarargs
  private Object oneOf(Supplier<Object>... choices) {
    return choices[random.nextInt(choices.length)].get();
  }

  Object next() {
    return nested(random.nextInt(4));
  }

  private Object nested(int depth) {
    if (depth == 0) {
      return oneOf(this::list, this::list, this::map, this::set, this::buffer, this::shared);
    }
    Supplier<Object> inner = () -> nested(depth - 1);
    return oneOf(
        () -> new Page(1, inner.get()),
        () -> new Holder(inner.get()),
        () -> Optional.of(inner.get()),
        () -> List.of(inner.get(), inner.get()),
        () -> new ArrayList<>(List.of(text(), inner.get(), inner.get())).subList(0, 2),
        () -> Collections.unmodifiableList(new LinkedList<>(List.of(inner.get()))),
        () -> Map.of("first", inner.get(), "second", inner.get()),
        () -> new ConcurrentHashMap<>(Map.of("only", inner.get())),
        () -> new AtomicReferenceArray<>(new Object[] {inner.get()}),
        () -> new Object[] {inner.get(), null});
  }

  private String text() {
    return random.nextInt() + (random.nextBoolean() ? "x" : "\u0436").repeat(random.nextInt(40));
  }

  private int size() {
    return 30 + random.nextInt(random.nextBoolean() ? 100 : 2500);
  }

  private List<Row> rows(int size, Function<Integer, Object> detail) {
    List<Row> rows = new ArrayList<>();
    IntStream.range(0, size).forEach(i -> rows.add(new Row(i, text(), detail.apply(i))));
    return rows;
  }

  @SuppressWarnings("unchecked")
  private Object list() {
    List<Row> rows = rows(size(), i -> text());
    List<Row> list =
        (List<Row>)
            oneOf(
                () -> rows,
                () -> new LinkedList<>(rows),
                () -> new Vector<>(rows),
                () -> new CopyOnWriteArrayList<>(rows),
                () -> List.copyOf(rows),
                () -> Arrays.asList(rows.toArray()),
                () -> Collections.unmodifiableList(rows),
                () -> Collections.synchronizedList(rows),
                () -> Collections.checkedList(rows, Row.class));
    return oneOf(
        () -> list,
        () -> list.subList(3, 23),
        () -> list.subList(3, 23).subList(1, 9),
        () -> Collections.unmodifiableList(list.subList(0, 20)));
  }

  @SuppressWarnings("unchecked")
  private Object map() {
    Map<String, Row> all = new HashMap<>();
    rows(size(), i -> new byte[random.nextInt(200)]).forEach(row -> all.put(text(), row));
    Map<String, Row> map =
        (Map<String, Row>)
            oneOf(
                () -> all,
                () -> new LinkedHashMap<>(all),
                () -> new Hashtable<>(all),
                () -> new IdentityHashMap<>(all),
                () -> new ConcurrentHashMap<>(all),
                () -> Map.copyOf(all),
                () -> Collections.unmodifiableMap(all),
                () -> Collections.synchronizedMap(all),
                () -> new TreeMap<>(all).descendingMap().headMap("8"),
                () -> new ConcurrentSkipListMap<>(all).tailMap("8"));
    return oneOf(
        () -> map,
        map::keySet,
        map::values,
        map::entrySet,
        () -> map.entrySet().stream().limit(3).toList(),
        () -> {
          Map<String, Row> emptied = new HashMap<>(all);
          emptied.values().removeIf(row -> row.id > 2);
          return emptied;
        });
  }

  private Object set() {
    List<String> texts = IntStream.range(0, size()).mapToObj(i -> text()).toList();
    return oneOf(
        () -> new HashSet<>(texts),
        () -> new TreeSet<>(texts),
        () -> new ArrayDeque<>(texts),
        () -> new PriorityQueue<>(texts),
        () -> new TreeSet<>(texts).tailSet("8"),
        () -> new TreeSet<>(texts).descendingSet().headSet("8"),
        () -> new ConcurrentSkipListSet<>(texts).tailSet("8"),
        () -> Collections.unmodifiableSet(new TreeSet<>(texts).tailSet("8")));
  }

  private Object buffer() {
    int size = 100 * size();
    return oneOf(
        () -> ByteBuffer.allocate(size),
        () -> ByteBuffer.allocate(size).slice(100, 500),
        () -> ByteBuffer.allocate(size).slice(100, 500).asReadOnlyBuffer(),
        () -> ByteBuffer.allocate(size).slice(0, 800).asLongBuffer(),
        () -> new StringBuilder(size).append(text()),
        () -> new StringWriter(size).append(text()),
        () -> new ByteArrayOutputStream(size),
        () -> {
          FutureTask<byte[]> task = new FutureTask<>(() -> new byte[size]);
          task.run();
          return task;
        });
  }

  private Object shared() {
    int size = 4 * size();
    List<Row> parts = rows(Math.max(1, size >> random.nextInt(1, 8)), i -> new byte[500]);
    List<Row> tree = new ArrayList<>();
    return oneOf(
        () -> rows(size, i -> parts.get(random.nextInt(parts.size()))),
        () -> rows(size, i -> parts.get(i % parts.size())),
        () -> rows(size, i -> parts.get(i * parts.size() / size)),
        () -> List.of(parts, new HashSet<>(parts)),
        () -> {
          for (int i = 0; i < size; i++) {
            tree.add(new Row(i, text(), i == 0 ? null : tree.get(random.nextInt(i))));
          }
          return tree;
        });
  }
}
