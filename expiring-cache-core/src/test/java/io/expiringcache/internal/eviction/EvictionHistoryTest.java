package io.expiringcache.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EvictionHistoryTest {
  @Test
  void remembersAboutTwiceTheCapacityAndGivesEachRecordOnce() {
    EvictionHistory history = new EvictionHistory();
    history.resize(5000, 0);
    int[] hashes = new Random(1).ints(30_000).toArray();
    for (int i = 0; i < hashes.length; i++) {
      history.add(hashes[i], i, 0, i % 2 == 0);
    }

    int remembered = 0;
    for (int i = hashes.length - 1; i >= 0; i--) {
      long record = history.take(hashes[i]);
      if (record != EvictionHistory.NONE) {
        remembered++;
        assertThat(EvictionHistory.lastUse(record)).isEqualTo(i);
        assertThat(EvictionHistory.leftMain(record)).isEqualTo(i % 2 == 0);
        assertThat(history.take(hashes[i])).isEqualTo(EvictionHistory.NONE);
      }
    }
    assertThat(remembered).isBetween(9900, 10_004);
  }

  @Test
  void keepsItsNewestRecordsThroughEveryChangeOfSize() {
    EvictionHistory history = new EvictionHistory();
    Random random = new Random(1);
    history.resize(3001, 0);
    for (int capacity : new int[] {3300, 7000, 50_000, 2900, 700, 400, 1500, 12_000}) {
      int[] hashes = random.ints(100).toArray();
      IntStream.range(0, 100).forEach(i -> history.add(hashes[i], i, 0, false));

      history.resize(capacity, 0);
      history.add(0, 0, 0, true);

      assertThat(IntStream.range(0, 100).filter(i -> isRecordOf(i, history.take(hashes[i]))))
          .as("at %d", capacity)
          .hasSizeGreaterThan(75);
    }
  }

  private static boolean isRecordOf(int lastUse, long record) {
    return record != EvictionHistory.NONE && EvictionHistory.lastUse(record) == lastUse;
  }

  @Test
  void aMissIsNearWithinATenthOfTheCapacityInItsOwnQueue() {
    EvictionHistory history = new EvictionHistory();
    history.resize(8000, 2);
    history.add(-1, 0, 0, true);
    long record = history.take(-1);

    IntStream.range(0, 5000).forEach(hash -> history.add(hash, 0, 0, false));
    IntStream.range(0, 800).forEach(hash -> history.add(hash, 0, 0, true));
    assertThat(history.nearness(record)).isEqualTo(1);
    IntStream.range(0, 800).forEach(hash -> history.add(hash, 0, 0, true));
    assertThat(history.nearness(record)).isEqualTo(0.5);
  }
}
