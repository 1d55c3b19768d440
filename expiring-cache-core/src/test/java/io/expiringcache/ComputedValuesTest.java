package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What {@code compute} leaves in the cache. */
class ComputedValuesTest extends CacheFixture {
  @Test
  void changingTheResultDoesNotChangeACacheThatCopies() {
    var cache = cache(builder -> builder.copyOnRead(value -> new ArrayList<>((List<?>) value)));
    List<String> result = new ArrayList<>(List.of("a"));

    cache.compute(1, (key, old) -> result);
    result.clear();

    assertThat(cache.get(1)).isEqualTo(List.of("a"));
  }

  @Test
  void anAbsentKeyThatStaysAbsentIsNotRemembered() {
    var cache = cache();

    assertThat(cache.compute(1, (key, old) -> null)).isNull();

    assertThat(Invariants.openClaims(cache)).isZero();
  }
}
