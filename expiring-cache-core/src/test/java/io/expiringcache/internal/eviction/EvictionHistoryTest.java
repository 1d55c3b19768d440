package io.expiringcache.internal.eviction;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class EvictionHistoryTest {
  @Test
  void remembersAboutTwiceTheCapacityAndGivesEachRecordOnce() {
    EvictionHistory history = new EvictionHistory(5000, 0);
    int[] hashes = new Random(1).ints(30_000).toArray();
    for (int i = 0; i < hashes.length; i++) {
      history.add(hashes[i], i, i % 2 == 0);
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
  void aMissIsNearWithinATenthOfTheCapacityInItsOwnQueue() {
    EvictionHistory history = new EvictionHistory(8000, 2);
    history.add(-1, 0, true);
    long record = history.take(-1);

    IntStream.range(0, 5000).forEach(hash -> history.add(hash, 0, false));
    IntStream.range(0, 800).forEach(hash -> history.add(hash, 0, true));
    assertThat(history.nearness(record)).isEqualTo(1);
    IntStream.range(0, 800).forEach(hash -> history.add(hash, 0, true));
    assertThat(history.nearness(record)).isEqualTo(0.5);
  }
}
