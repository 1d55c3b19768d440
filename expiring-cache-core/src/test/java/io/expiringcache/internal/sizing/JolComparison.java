package io.expiringcache.internal.sizing;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.openjdk.jol.info.GraphStats;

/** Prints each sample's estimate over JOL's measurement. It runs in a JVM with chosen flags. */
final class JolComparison {
  private static final Random RANDOM = new Random(1);

  record Item(long id, String name, BigDecimal price, Instant seen, List<String> tags) {}

  record Line(Object shared, long amount) {}

  static final class Tags extends ArrayList<String> {
    private static final long serialVersionUID = 1;
    final byte[] extra = new byte[500];
  }

  static final class Sibling {
    Object previous;
    Object next;
    final long[] data = new long[8];
  }

  private JolComparison() {}

  public static void main(String[] args) {
    Map<String, Object> samples = new LinkedHashMap<>();
    for (String letter : List.of("a", "\u00e9", "\u0436", "\u6f22", "\ud83d\ude00")) {
      for (int length : new int[] {1, 40, 100_000}) {
        samples.put("text " + samples.size(), letter.repeat(length));
      }
    }
    samples.put("one wide letter", "a".repeat(50_000) + "\u20ac" + "a".repeat(999));
    samples.put("bytes", new byte[16]);
    samples.put("matrix", new double[300][200]);
    samples.put("array of records", items(3000).toArray());
    samples.put("record", item());
    samples.put("vector", java.nio.FloatBuffer.allocate(1536));
    samples.put("entries of a map", new ArrayList<>(new HashMap<>(Map.of(1, items(9))).entrySet()));
    samples.put(
        "scalars",
        List.of(UUID.randomUUID(), LocalDateTime.of(2020, 1, 2, 3, 4, 5), BigInteger.TEN.pow(99)));
    samples.put("holders", Optional.of(Map.entry(text(), ByteBuffer.allocate(999))));
    samples.put("address", URI.create("https://example.org/some/long/path/to/a/page?with=query"));
    for (int size : new int[] {3, 100, 2000}) {
      addCollections(samples, size);
    }
    addGraphs(samples);
    samples.forEach(
        (name, value) -> {
          ObjectSizer.Measured held = ObjectSizer.measure(true, value, 1, Long.MAX_VALUE);
          long measured = GraphStats.parseInstance(new Object[] {held.value()}).totalSize();
          System.out.println("= " + name + ": " + (double) held.bytes() / measured);
        });
  }

  private static void addCollections(Map<String, Object> samples, int size) {
    List<Item> items = items(size);
    samples.put("list of " + size, items);
    samples.put("immutable list of " + size, List.copyOf(items));
    samples.put("wrapped list of " + size, Collections.unmodifiableList(items));
    samples.put(
        "wrapped immutable list of " + size, Collections.synchronizedList(List.copyOf(items)));
    List<Supplier<Collection<String>>> collections =
        List.of(
            LinkedList::new,
            HashSet::new,
            LinkedHashSet::new,
            TreeSet::new,
            ArrayDeque::new,
            Tags::new);
    for (var kind : collections) {
      Collection<String> texts = kind.get();
      IntStream.range(0, size).forEach(i -> texts.add(text()));
      samples.put(texts.getClass().getSimpleName() + " of " + size, texts);
      samples.put("immutable set of " + size, Set.copyOf(texts));
    }
    List<Supplier<Map<Long, Long>>> maps =
        List.of(HashMap::new, LinkedHashMap::new, TreeMap::new, ConcurrentHashMap::new);
    for (var kind : maps) {
      Map<Long, Long> map = kind.get();
      IntStream.range(0, size).forEach(i -> map.put(RANDOM.nextLong(), RANDOM.nextLong()));
      samples.put(map.getClass().getSimpleName() + " of " + size, map);
      samples.put("immutable map of " + size, Map.copyOf(map));
      samples.put("wrapped map of " + size, Collections.unmodifiableMap(map));
    }
  }

  private static void addGraphs(Map<String, Object> samples) {
    byte[] large = new byte[100_000];
    samples.put(
        "one shared object", IntStream.range(0, 6000).mapToObj(i -> new Line(large, i)).toList());
    samples.put("one object many times", new ArrayList<>(Collections.nCopies(6000, large)));
    List<Item> few = items(40);
    samples.put(
        "a few shared objects",
        IntStream.range(0, 6000).mapToObj(i -> new Line(few.get(RANDOM.nextInt(40)), i)).toList());
    List<Item> items = items(4000);
    samples.put("a list and its copy", List.of(items, new ArrayList<>(items)));
    List<Sibling> siblings = new ArrayList<>();
    for (int i = 0; i < 5000; i++) {
      siblings.add(new Sibling());
      siblings.get(i).previous = siblings.get(Math.max(0, i - 1));
      siblings.get(Math.max(0, i - 1)).next = siblings.get(i);
    }
    samples.put("elements that know each other", siblings);
    samples.put("growing elements", IntStream.range(0, 3000).mapToObj(byte[]::new).toList());
    samples.put("tree of maps", tree(5));
  }

  private static Object tree(int depth) {
    if (depth == 0) {
      return text();
    }
    Map<String, Object> children = new LinkedHashMap<>();
    IntStream.range(0, 8).forEach(i -> children.put(("field" + i).intern(), tree(depth - 1)));
    return children;
  }

  private static List<Item> items(int count) {
    List<Item> items = new ArrayList<>();
    IntStream.range(0, count).forEach(i -> items.add(item()));
    return items;
  }

  private static Item item() {
    BigDecimal price = BigDecimal.valueOf(RANDOM.nextInt(), 2);
    return new Item(1, text(), price, Instant.ofEpochSecond(9), List.of(text(), text(), text()));
  }

  private static String text() {
    return RANDOM.nextInt() + "x".repeat(RANDOM.nextInt(60));
  }
}
