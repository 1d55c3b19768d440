package io.expiringcache.benchmarks;

import java.util.Arrays;
import java.util.SplittableRandom;

/** Seeded keys for the speed benchmarks. */
final class Keys {
  static final int COUNT = 1 << 14;
  static final int MASK = COUNT - 1;

  private Keys() {}

  /** A sequence in which a key's frequency is about the inverse of its rank. */
  static Long[] skewed() {
    SplittableRandom random = new SplittableRandom(1);
    Long[] byRank = random.longs(COUNT, 0, 1L << 40).boxed().toArray(Long[]::new);
    Long[] keys = new Long[COUNT];
    Arrays.setAll(keys, i -> byRank[(int) Math.pow(COUNT, random.nextDouble()) - 1]);
    return keys;
  }

  /** As many keys as the range has, of which each power of two is as likely as the next. */
  static Long[] logUniform(int range) {
    return new SplittableRandom(1)
        .doubles(range)
        .mapToObj(draw -> (long) Math.pow(range, draw))
        .toArray(Long[]::new);
  }
}
