package io.expiringcache.stores.internal.redis.clear;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * In a cluster, a node's own copy of the clears is all that keeps a cleared entry from a reader.
 */
class KnownClearsTest {
  private final Generations generations =
      new Generations(new RedisKeyNames("shop"), "node", reason -> {});

  @Test
  void aClearOfOneCacheDoesNotReplaceThoseOfOthers() {
    generations.noteClear(Generations.ALL, 1);
    generations.noteClear("a", 2);
    generations.noteClear("b", 3);

    assertThat(Stream.of("a", "b", "c").map(generations::of)).containsExactly(2L, 3L, 1L);
  }

  @Test
  void aClearOfAllCachesThatArrivesLateKeepsTheNewerClears() {
    generations.noteClear("a", 1);
    generations.noteClear("b", 3);
    generations.noteClear(Generations.ALL, 2);

    assertThat(Stream.of("a", "b").map(generations::of)).containsExactly(2L, 3L);
    assertThat(generations.unreclaimed()).containsOnly(Generations.ALL, "b");
  }

  @Test
  void onlyClearsAfterTheLastReclaimingLeaveEntriesToDelete() {
    generations.noteClear("a", 1);
    generations.noteClear("b", 2);

    generations.noteReclaimed(1);

    assertThat(generations.reclaimed()).isEqualTo(1);
    assertThat(generations.unreclaimed()).containsOnly("b");
  }

  @Test
  void theNextClearIsNewerThanOneFromAClockThatWasAhead() {
    long ahead = Long.MAX_VALUE / 2;

    generations.noteClear("a", ahead);

    assertThat(generations.lowerBound()).isEqualTo(ahead);
  }
}
