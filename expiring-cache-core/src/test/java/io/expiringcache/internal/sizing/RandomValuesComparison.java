package io.expiringcache.internal.sizing;

import io.expiringcache.ExpiringCache;
import org.openjdk.jol.info.GraphStats;

/**
 * Prints, for each seed, what a cache counts for a value over what JOL finds reachable from the one
 * that it holds. It runs in a JVM with chosen flags.
 */
final class RandomValuesComparison {
  private RandomValuesComparison() {}

  public static void main(String[] args) {
    ExpiringCache<Object, Object> cache = ExpiringCache.builder().maxMemory(1L << 30).build();
    cache.put(true, true);
    long empty = cache.estimatedBytes().orElseThrow();
    for (int seed = 0; seed < Integer.parseInt(args[0]); seed++) {
      cache.put(true, new RandomValues(seed).next());
      Object held = cache.get(true);
      double counted = cache.estimatedBytes().orElseThrow() - empty;
      double ratio =
          held == null ? 0 : counted / GraphStats.parseInstance(new Object[] {held}).totalSize();
      System.out.println("= seed " + seed + ": " + ratio);
    }
  }
}
