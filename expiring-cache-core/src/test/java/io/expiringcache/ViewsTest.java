package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.StringReader;
import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.security.KeyPairGenerator;
import java.time.Period;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.Callable;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Values that keep more alive than they show, in a cache that counts bytes. */
class ViewsTest {
  private final ExpiringCache<Object, Object> cache =
      ExpiringCache.builder().maxMemory(100_000).build();

  record Page(int number, List<?> rows) {}

  static final class Order {
    final List<Line> lines = new ArrayList<>();
    List<?> related;
  }

  record Line(Order order) {}

  private static List<String> rows() {
    return IntStream.range(0, 5000)
        .mapToObj(i -> "row " + i)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  @SuppressWarnings("unchecked")
  private <T> T held(T value) {
    cache.put("k", value);
    return (T) cache.get("k");
  }

  @Test
  void aViewIsCachedWithoutWhatItIsAViewOf() {
    List<Function<List<String>, Object>> shapes =
        List.of(
            rows -> rows.subList(0, 20),
            rows -> new Page(1, rows.subList(0, 20)),
            rows -> Optional.of(Map.of("rows", Collections.unmodifiableList(rows.subList(0, 20)))),
            rows -> new TreeSet<>(rows).headSet("row 100"),
            rows -> new Vector<>(rows).subList(0, 20));
    for (var shape : shapes) {
      List<String> rows = rows();
      var last = new WeakReference<>(rows.get(4999));
      assertThat(cache.get(shape, key -> shape.apply(rows))).isEqualTo(shape.apply(rows()));
      rows.set(4999, "another");
      System.gc();
      assertThat(last.get()).isNull();
      assertThat(cache.get(shape)).isEqualTo(shape.apply(rows()));
    }
  }

  @Test
  void aKeyThatIsAViewIsCopiedToo() {
    List<String> rows = rows();
    cache.put(CacheKey.of(1, rows.subList(0, 2)), "value");
    rows.clear();

    assertThat(cache.get(CacheKey.of(1, List.of("row 0", "row 1")))).isEqualTo("value");
  }

  @Test
  void aCopyBehavesLikeItsView() {
    var names = new TreeMap<String, Integer>(String.CASE_INSENSITIVE_ORDER);
    rows().forEach(row -> names.put(row, 1));

    assertThat(held(names.headMap("row 100")).get("ROW 10")).isEqualTo(1);
    assertThat(
            held(Collections.unmodifiableSet(names.headMap("row 100").keySet())).contains("ROW 0"))
        .isTrue();
    assertThat(held(names.descendingMap().headMap("row 997")).keySet())
        .containsExactly("row 999", "row 998");
    assertThat(held(rows().subList(0, 2)).set(0, "changed")).isEqualTo("row 0");
    List<String> readOnly = held(List.copyOf(rows()).subList(0, 2));
    assertThatThrownBy(readOnly::clear).isInstanceOf(UnsupportedOperationException.class);
  }

  @Test
  void aSliceOfABufferIsCachedAsABufferOfItsOwn() {
    for (ByteBuffer whole :
        List.of(ByteBuffer.allocate(1 << 20), ByteBuffer.allocateDirect(1 << 20))) {
      ByteBuffer slice = whole.put(105, (byte) 7).slice(100, 50).order(ByteOrder.LITTLE_ENDIAN);
      slice.position(2).mark().position(5).limit(40);

      ByteBuffer copy = held(slice);
      whole.put(106, (byte) 9);

      assertThat(List.of(copy.isDirect(), copy.capacity(), copy.limit(), copy.getShort()))
          .containsExactly(whole.isDirect(), 50, 40, (short) 7);
      assertThat(copy.reset().position()).isEqualTo(2);
      assertThat(held(slice.asReadOnlyBuffer()).isReadOnly()).isTrue();
    }
  }

  @Test
  void theCallersObjectsAreNotChangedAndACycleIsKept() {
    Order order = new Order();
    List<?> view = rows().subList(0, 2);
    order.related = view;
    order.lines.add(new Line(order));

    Order copy = held(order);

    assertThat(order.related).isSameAs(view);
    assertThat(copy.related).isNotSameAs(view).isEqualTo(view);
    assertThat(copy.lines.get(0).order()).isSameAs(copy);
  }

  @Test
  void aValueWithoutAViewIsHeldItself() throws Exception {
    for (Object value :
        List.of(
            new Page(1, new ArrayList<>(List.of(1))),
            new TreeSet<>(Comparator.comparing(String::length).thenComparing(String::trim)),
            Collections.unmodifiableMap(new LinkedHashMap<>(Map.of(1, 2))),
            ZonedDateTime.now(),
            new java.sql.Timestamp(1),
            YearMonth.now(),
            Period.ofDays(1),
            OptionalInt.of(1),
            Pattern.compile("a+"),
            InetAddress.getLoopbackAddress(),
            new ReentrantLock(),
            new IllegalStateException("gone"),
            KeyPairGenerator.getInstance("EC").generateKeyPair().getPublic())) {
      assertThat(held(value)).isSameAs(value);
    }
  }

  @Test
  void whatCannotBeSeenIntoIsRefusedByName() {
    List<?> view = rows().subList(0, 1);
    Callable<?> capturing = () -> view;
    List<String> warnings = new ArrayList<>();
    Logger log = Logger.getLogger("io.expiringcache");
    log.setFilter(record -> !warnings.add(record.getMessage()));
    try {
      for (Object value :
          List.of(
              new ByteArrayInputStream(new byte[1 << 20], 0, 1),
              new StringReader("text"),
              new FutureTask<>(capturing),
              rows().iterator(),
              rows().stream(),
              Pattern.compile("a").matcher("text"),
              capturing)) {
        cache.put("k", "older");
        assertThat(held(new Page(1, List.of(value)))).isNull();
        assertThat(held(new Page(1, List.of(value)))).isNull();
        assertThat(warnings)
            .singleElement()
            .asString()
            .contains(value.getClass().getName(), "weigher");
        warnings.clear();
      }
    } finally {
      log.setFilter(null);
    }
  }

  @Test
  void aCacheWithAWeigherOrWithoutALimitInBytesHoldsWhatItIsGiven() {
    List<?> view = rows().subList(0, 1);
    for (var other :
        List.of(
            ExpiringCache.builder().build(),
            ExpiringCache.builder().maxMemory(1000).weigher((key, value) -> 1).build())) {
      other.put("k", view);
      assertThat(other.get("k")).isSameAs(view);
    }
  }
}
