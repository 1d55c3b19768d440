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
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.SimpleKey;
import org.springframework.context.ApplicationContext;
import org.springframework.core.io.ClassPathResource;

/**
 * What release 0.1.0, commit 5514c27, was given to {@link #write} into the fixtures. Users have
 * such files and records, so never write the fixtures again with later code: add a folder instead.
 */
final class ReleasedEntries {
  /** When the fixtures were written, to within an hour. */
  private static final Instant WRITTEN = Instant.parse("2026-12-22T03:25:00Z");

  private static final Duration CENTURY = Duration.ofDays(36_500);

  /** The fixtures hold this record's full name, and a checksum of its fields. */
  record Product(long id, String name, BigDecimal price, LocalDate since) {}

  record Entry(String cache, Object key, @Nullable Object value) {}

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

  static final List<Entry> ALL =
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

  private ReleasedEntries() {}

  /** The settings that the entries were written under, and further ones. */
  static String[] settings(String... further) {
    return Stream.concat(
            Stream.of(
                "allowed-packages=io.expiringcache.spring",
                "caches.products.ttl=forever",
                "caches.offers.ttl=forever",
                "caches.offers.version=2024-b",
                "caches[rates.daily].ttl=" + CENTURY.toDays() + "d"),
            Stream.of(further))
        .toArray(String[]::new);
  }

  static ClassPathResource fixture(String name) {
    return new ClassPathResource("release-0.1.0/" + name);
  }

  /** The lines of a text fixture, without its comments. */
  static List<String> lines(String name) throws IOException {
    List<String> lines =
        fixture(name)
            .getContentAsString(StandardCharsets.UTF_8)
            .lines()
            .filter(line -> !line.startsWith("#"))
            .toList();
    assertThat(lines).as(name).isNotEmpty();
    return lines;
  }

  static void write(ApplicationContext context) {
    ALL.forEach(entry -> cache(context, entry.cache()).put(entry.key(), entry.value()));
  }

  static List<Entry> found(ApplicationContext context) {
    List<Entry> found = new ArrayList<>();
    for (Entry entry : ALL) {
      Cache.ValueWrapper hit = cache(context, entry.cache()).get(entry.key());
      if (hit != null) {
        found.add(new Entry(entry.cache(), entry.key(), hit.get()));
      }
    }
    return found;
  }

  static List<Entry> allBut(List<Entry> gone) {
    return ALL.stream().filter(entry -> !gone.contains(entry)).toList();
  }

  /** Reads every entry, in an application that has read none yet. */
  static void assertAllAreHits(ApplicationContext context) {
    assertThat(found(context)).containsExactlyElementsOf(ALL);
    assertThat(
            ALL.stream()
                .map(Entry::cache)
                .distinct()
                .mapToLong(name -> nativeCache(context, name).stats().hits())
                .sum())
        .isEqualTo(ALL.size());
  }

  /** On a machine whose calendar is before the writing, the entry need not gain life. */
  static void assertLivesAreKept(ApplicationContext context) {
    Duration left = Duration.between(Instant.now(), WRITTEN.plus(CENTURY));
    Duration least = left.compareTo(CENTURY) < 0 ? left : CENTURY;
    assertThat(lifeOf(context, FINITE).toDuration())
        .isBetween(least.minusHours(1), left.plusHours(1));
    assertThat(lifeOf(context, RECORD)).isEqualTo(Ttl.FOREVER);
  }

  private static Ttl lifeOf(ApplicationContext context, Entry entry) {
    return nativeCache(context, entry.cache()).remainingTtl(entry.key()).orElseThrow();
  }
}
