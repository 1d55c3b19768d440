package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Ttl;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.ClassPathResource;

/**
 * What each release was given to {@link #write} into its fixtures. Users have such files and
 * records, so never write the fixtures again with later code: add a constant and a folder instead.
 */
enum ReleasedEntries {
  FIRST("release-5514c27/", "2026-12-22T03:25:00Z"),
  SECOND("release-e1efde0/", "2026-12-24T22:50:00Z"),
  SECOND_WITH_SECRET("release-e1efde0/secret/", "2026-12-24T22:50:00Z");

  private static final Duration CENTURY = Duration.ofDays(36_500);

  /** The fixtures hold this record's full name, and a checksum of its fields. */
  record Product(long id, String name, BigDecimal price, LocalDate since) {}

  /** Only Java serialization stores it. The fixtures name it too. */
  static final class Basket extends ArrayList<Object> {
    private static final long serialVersionUID = 1L;

    Basket(Object... members) {
      super(List.of(members));
    }
  }

  record Entry(String cache, Object key, @Nullable Object value, List<String> tags) {
    Entry(String cache, Object key, @Nullable Object value) {
      this(cache, key, value, List.of());
    }
  }

  private static final Product KETTLE =
      new Product(1, "kettle", new BigDecimal("19.90"), LocalDate.of(2020, 2, 29));
  private static final Product TEA =
      new Product(2, "thé \"vert\"", new BigDecimal("4.5"), LocalDate.of(1999, 12, 31));

  static final Entry RECORD = new Entry("products", 1L, KETTLE);
  static final Entry NULL = new Entry("products", 404L, null);
  static final Entry FINITE = new Entry("rates.daily", "EUR", 1.25);

  /** The entries of {@code offers} whose keys start with {@code 1L}. */
  static final List<Entry> UNDER_PREFIX =
      List.of(
          new Entry("offers", new SimpleKey(1L, "eu"), List.of(KETTLE, TEA)),
          new Entry("offers", new SimpleKey(1L, null), new ArrayList<>(List.of(TEA))),
          new Entry("offers", List.of(1L, "us"), Map.of("best", KETTLE)));

  private static final List<Entry> PLAIN =
      Stream.concat(
              UNDER_PREFIX.stream(),
              Stream.of(
                  new Entry("offers", new SimpleKey(10L, "eu"), List.of()),
                  new Entry("offers", List.of(2L, "us"), true),
                  new Entry("offers", SimpleKey.EMPTY, 7L),
                  RECORD,
                  NULL,
                  new Entry("products", 1, "by an int"),
                  new Entry("products", "1", "by a string"),
                  new Entry("products", "thé: 50% *", TEA),
                  FINITE,
                  new Entry(
                      "rates.daily", "fixed", Instant.parse("2024-03-31T01:02:03.000000004Z")),
                  new Entry("rates.daily", "valid", Duration.ofMinutes(90)),
                  new Entry(
                      "rates.daily",
                      LocalDate.of(2024, 3, 31),
                      ZonedDateTime.parse("2024-03-31T03:30+02:00[Europe/Paris]"))))
          .toList();

  /** The entries that have the tag {@code sale}. */
  static final List<Entry> ON_SALE =
      List.of(
          new Entry("baskets", "tagged", KETTLE, List.of("sale")),
          new Entry("baskets", "tagged, serialized", new Basket(TEA), List.of("thé", "sale")));

  private static final Entry SERIALIZED =
      new Entry("baskets", "serialized", new Basket(KETTLE, Optional.of(TEA)));

  /** Its key is stored as a hash, so it cannot be preloaded. */
  static final Entry LONG_KEY = new Entry("baskets", List.of(1L, "k".repeat(3000)), "long");

  private static final Entry OTHER_TAG = new Entry("baskets", "other tag", TEA, List.of("thé"));

  /** These two are written and then invalidated, which leaves their records in Redis. */
  private static final Entry CLEARED = new Entry("baskets", "cleared", "gone");

  private static final Entry RECALLED = new Entry("baskets", "recalled", "gone", List.of("recall"));

  private final String folder;

  /** When the fixtures were written, to within an hour. */
  private final Instant written;

  ReleasedEntries(String folder, String written) {
    this.folder = folder;
    this.written = Instant.parse(written);
  }

  /** The entries that are live in the fixtures. */
  List<Entry> all() {
    return this == FIRST
        ? PLAIN
        : Stream.of(PLAIN, ON_SALE, List.of(OTHER_TAG, SERIALIZED, LONG_KEY))
            .flatMap(List::stream)
            .toList();
  }

  List<Entry> allBut(List<Entry> gone) {
    return all().stream().filter(entry -> !gone.contains(entry)).toList();
  }

  List<Entry> in(String cache) {
    return all().stream().filter(entry -> entry.cache().equals(cache)).toList();
  }

  /** The settings that the entries were written under, and further ones. */
  String[] settings(String... further) {
    List<String> settings =
        new ArrayList<>(
            List.of(
                "allowed-packages=io.expiringcache.spring",
                "caches.products.ttl=forever",
                "caches.offers.ttl=forever",
                "caches.offers.version=2024-b",
                "caches.baskets.ttl=forever",
                "caches[rates.daily].ttl=" + CENTURY.toDays() + "d"));
    if (this == SECOND_WITH_SECRET) {
      settings.add("secret=the secret of the fixtures");
    }
    settings.addAll(List.of(further));
    return settings.toArray(String[]::new);
  }

  ClassPathResource fixture(String name) {
    return new ClassPathResource(folder + name);
  }

  /** The lines of a text fixture, without its comments. */
  List<String> lines(String name) throws IOException {
    List<String> lines =
        fixture(name)
            .getContentAsString(StandardCharsets.UTF_8)
            .lines()
            .filter(line -> !line.startsWith("#"))
            .toList();
    assertThat(lines).as(name).isNotEmpty();
    return lines;
  }

  void write(ApplicationContext context) {
    if (this != FIRST) {
      put(context, CLEARED);
      nativeCache(context, CLEARED.cache()).clear();
      put(context, RECALLED);
      nativeCache(context, RECALLED.cache()).removeByTag("recall");
    }
    all().forEach(entry -> put(context, entry));
  }

  private static void put(ApplicationContext context, Entry entry) {
    if (entry.tags().isEmpty()) {
      cache(context, entry.cache()).put(entry.key(), entry.value());
    } else {
      nativeCache(context, entry.cache()).put(entry.key(), entry.value(), entry.tags());
    }
  }

  /** Asks for the invalidated entries too, so that a test fails if one comes back. */
  List<Entry> found(ApplicationContext context) {
    List<Entry> found = new ArrayList<>();
    for (Entry entry : Stream.concat(all().stream(), Stream.of(CLEARED, RECALLED)).toList()) {
      Cache.ValueWrapper hit = cache(context, entry.cache()).get(entry.key());
      if (hit != null) {
        found.add(new Entry(entry.cache(), entry.key(), hit.get(), entry.tags()));
      }
    }
    return found;
  }

  /** Reads every entry, in an application that has read none yet. */
  void assertAllAreHits(ApplicationContext context) {
    assertThat(found(context)).containsExactlyElementsOf(all());
    assertThat(
            all().stream()
                .map(Entry::cache)
                .distinct()
                .mapToLong(name -> nativeCache(context, name).stats().hits())
                .sum())
        .isEqualTo(all().size());
  }

  /** On a machine whose calendar is before the writing, the entry need not gain life. */
  void assertLivesAreKept(ApplicationContext context) {
    Duration left = Duration.between(Instant.now(), written.plus(CENTURY));
    Duration least = left.compareTo(CENTURY) < 0 ? left : CENTURY;
    assertThat(lifeOf(context, FINITE).toDuration())
        .isBetween(least.minusHours(1), left.plusHours(1));
    assertThat(lifeOf(context, RECORD)).isEqualTo(Ttl.FOREVER);
  }

  private static Ttl lifeOf(ApplicationContext context, Entry entry) {
    return nativeCache(context, entry.cache()).remainingTtl(entry.key()).orElseThrow();
  }
}
