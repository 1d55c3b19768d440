package io.expiringcache.stores;

import io.expiringcache.CacheKey;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.sql.Timestamp;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Currency;
import java.util.Date;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Values of every kind that the codec promises to keep. The format fixture holds them too. */
final class Samples {
  static final JsonCodec CODEC =
      JsonCodec.builder().allowPackage("io.expiringcache.stores").build();

  private Samples() {}

  enum Colour {
    RED,
    GREEN {
      @Override
      public String toString() {
        return "RED";
      }
    }
  }

  record Item(long id, String name, BigDecimal price, Object extra, List<Item> parts) {}

  static class Base {
    final Long id;

    Base(Long id) {
      this.id = id;
    }
  }

  /** No constructor that a bean mapper could use, and a field that hides its parent's. */
  static final class Money extends Base {
    private final float id;

    Money(int cents) {
      super((long) cents);
      this.id = cents / 100f;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Money money && id == money.id && super.id.equals(((Base) money).id);
    }

    @Override
    public int hashCode() {
      return super.id.hashCode();
    }
  }

  /** New samples go at the end, with a new fixture: the order is that of the old ones. */
  static List<Object> values() {
    return Stream.concat(scalars().stream(), structures().stream()).toList();
  }

  private static List<Object> scalars() {
    return List.of(
        "",
        "1",
        1,
        1L,
        (short) 1,
        (byte) 1,
        1f,
        0.1f,
        -0.0,
        Double.NaN,
        Float.NEGATIVE_INFINITY,
        'c',
        true,
        Long.MIN_VALUE,
        new BigDecimal("1E+3"),
        BigInteger.TEN.pow(30),
        new UUID(1, 2),
        URI.create("a:b#c"),
        Locale.CANADA_FRENCH,
        Currency.getInstance("EUR"),
        Instant.ofEpochSecond(1, 1),
        Duration.ofNanos(-1),
        LocalDate.of(2024, 2, 29),
        LocalDateTime.of(2024, 1, 1, 0, 0),
        LocalTime.NOON,
        ZonedDateTime.parse("2024-10-27T02:30+01:00[Europe/Paris]"),
        OffsetDateTime.parse("2024-01-01T00:00-03:30"),
        OffsetTime.parse("01:00+02:00"),
        Period.of(1, 2, 3),
        Year.of(2024),
        YearMonth.of(2024, 1),
        MonthDay.of(2, 29),
        ZoneId.of("Asia/Tokyo"),
        ZoneOffset.UTC,
        DayOfWeek.MONDAY,
        new Date(1),
        Timestamp.from(Instant.ofEpochSecond(1, 1)),
        new java.sql.Date(0));
  }

  private static List<Object> structures() {
    Item item =
        new Item(
            1,
            "größe \uD83D\uDE00",
            new BigDecimal("1.10"),
            (byte) 2,
            List.of(new Item(2, null, null, 3L, null)));
    return List.of(
        Colour.GREEN,
        item,
        new Money(150),
        Optional.of(1L),
        Optional.empty(),
        Map.entry(1L, "a"),
        CacheKey.of(1L, null),
        List.of(),
        List.of(1L),
        List.of(1L, (byte) 2, 3f),
        Stream.of(item, null).toList(),
        Arrays.asList(1, null),
        new ArrayList<>(List.of(item)),
        new LinkedList<>(List.of(1)),
        Collections.emptyList(),
        Collections.singletonList(1L),
        Collections.unmodifiableList(new ArrayList<>(List.of(1))),
        Set.of(1L),
        Set.of(1, 1L, "1"),
        new HashSet<>(Set.of(item)),
        new TreeSet<>(Set.of(2L, 1L)),
        EnumSet.of(Colour.GREEN),
        EnumSet.noneOf(Colour.class),
        Map.of(),
        Map.of(1L, item),
        Map.of(1, "a", 1L, "b", "1", "c", (byte) 1, 1f),
        new HashMap<>(Map.of(item, List.of(1f))),
        new TreeMap<>(Map.of(1f, 2)),
        new EnumMap<>(Map.of(Colour.RED, 1L)),
        new ConcurrentHashMap<>(Map.of(1, 2)),
        Collections.singletonMap(null, null),
        new byte[] {-1, 0},
        new char[] {'a'},
        new double[] {Double.NaN},
        new int[][] {{1}},
        new Item[] {item},
        new Object[] {1L, new String[] {"a"}});
  }
}
