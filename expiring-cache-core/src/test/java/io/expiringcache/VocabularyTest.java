package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class VocabularyTest {

  @Test
  void tiersHaveTheirLengths() {
    assertThat(
            Stream.of(
                    Ttl.ZERO,
                    Ttl.TEST,
                    Ttl.SHORTEST,
                    Ttl.SHORTER,
                    Ttl.SHORT,
                    Ttl.LONG,
                    Ttl.LONGER,
                    Ttl.LONGEST,
                    Ttl.TOO_LONG,
                    Ttl.FOREVER)
                .map(Ttl::toString))
        .containsExactly("0s", "10s", "15m", "30m", "1h", "3h", "6h", "24h", "48h", "forever");
    assertThat(Ttl.of(Duration.ofHours(1))).isEqualTo(Ttl.SHORT).hasSameHashCodeAs(Ttl.SHORT);
  }

  @Test
  void wrongArgumentsAreRefusedByName() {
    var builder = ExpiringCache.builder();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> Ttl.of(Duration.ofNanos(-1)))
        .withMessageContaining("negative");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.maxEntries(0))
        .withMessageContaining("maxEntries");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> builder.timeToIdle(Duration.ZERO))
        .withMessageContaining("timeToIdle");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new SweepStrategy.Sampled(20, Double.NaN, 1))
        .withMessageContaining("repeatAbove");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new ManualTicker().advance(Duration.ofNanos(-1)));
    assertThatThrownBy(() -> builder.build().put("k", null)).hasMessage("value");
  }

  @Test
  void aKeyReadsAsItsPartsAndThenTheName() {
    assertThat(CacheKey.of(1).toText("groupList")).isEqualTo("1:groupList");
    assertThat(CacheKey.of("eu", 7L, "a:b").toText("c")).isEqualTo("eu:7L:a\\:b:c");
    assertThatIllegalArgumentException()
        .isThrownBy(() -> CacheKey.of(new Object()).toText("c"))
        .withMessageContaining("java.lang.Object");
  }

  record Pair(Object left, Object right) {}

  @Test
  void differentKeysNeverShareAText() {
    List<Object> parts =
        Arrays.asList(
            null,
            "null",
            "",
            "\"\"",
            1,
            1L,
            "1",
            "1L",
            "\"1\"",
            (short) 1,
            1.0,
            1f,
            '1',
            true,
            "true",
            "a",
            "b",
            "a:b",
            "a\\",
            ":",
            "a,b",
            List.of("a", "b"),
            List.of("a,b"),
            List.of(),
            List.of(""),
            "List(a,b)",
            new int[] {1},
            new Object[] {1},
            new Pair(1, "1"),
            new Pair("1", 1),
            Eviction.LRU,
            "LRU",
            Duration.ZERO,
            CacheKey.of("a"));
    List<CacheKey> keys = new ArrayList<>(List.of(CacheKey.of()));
    for (Object first : parts) {
      keys.add(CacheKey.of(new Object[] {first}));
      parts.forEach(second -> keys.add(CacheKey.of(first, second)));
    }
    assertThat(keys).doesNotHaveDuplicates();
    assertThat(keys.stream().flatMap(key -> Stream.of("c", "b:c").map(key::toText)))
        .doesNotHaveDuplicates();
  }

  @Test
  void keysAreEqualByContentAndOrderedForHashTables() {
    assertThat(CacheKey.of("a", new int[] {1})).isEqualTo(CacheKey.of("a", new int[] {1}));
    assertThat(CacheKey.of("Aa", 1)).isLessThan(CacheKey.of("BB", 1));
    assertThat(CacheKey.of(List.of(1)))
        .isEqualByComparingTo(CacheKey.of(new ArrayList<>(List.of(1))));
  }

  @Test
  void aUrlKeyLeavesOutTheFragment() {
    assertThat(CacheKey.ofUrl(URI.create("https://example.org/a?q=%23#top")))
        .isEqualTo(CacheKey.ofUrl("https://example.org/a?q=%23"))
        .isNotEqualTo(CacheKey.ofUrl("https://example.org/a"));
  }

  @Test
  void keysThatDifferOnlyInsideAPartHaveDifferentTexts() {
    assertThat(
            Stream.of(
                    Eviction.LRU,
                    Eviction.LFU,
                    CacheKey.of(1),
                    CacheKey.of(2),
                    new int[] {1},
                    new long[] {1},
                    new int[0],
                    new long[0],
                    "")
                .map(part -> CacheKey.of(0, part).toText("a")))
        .doesNotHaveDuplicates();
    assertThat(CacheKey.of(0, new String[] {"x"}).toText("a"))
        .isEqualTo(CacheKey.of(0, new Object[] {"x"}).toText("a"));
  }

  @Test
  void aWrongValueIsRefusedAtOnceAndByName() {
    var builder = ExpiringCache.builder().jitter(0).jitter(1);
    Map<String, Runnable> wrong =
        Map.of(
            "name", () -> builder.name(" "),
            "version", () -> builder.version(""),
            "jitter", () -> builder.jitter(1.01),
            "staleIfError", () -> builder.staleIfError(Duration.ofSeconds(-1)),
            "maxCaches", () -> CacheRegistry.builder().maxCaches(0),
            "sampleSize", () -> new SweepStrategy.Sampled(0, 0, 1),
            "maxRounds", () -> new SweepStrategy.Sampled(1, 0, 0));

    wrong.forEach(
        (name, call) ->
            assertThatIllegalArgumentException().isThrownBy(call::run).withMessageContaining(name));
  }

  @Test
  void ttlsAreOrderedByLengthAndKeysHashByContent() {
    assertThat(List.of(Ttl.ZERO, Ttl.TEST, Ttl.SHORT, Ttl.FOREVER)).isSorted();
    assertThat(Ttl.SHORT).isLessThan(Ttl.LONG);
    assertThat(IntStream.range(0, 100).map(id -> CacheKey.of(id, "a").hashCode()))
        .doesNotHaveDuplicates();
  }
}
