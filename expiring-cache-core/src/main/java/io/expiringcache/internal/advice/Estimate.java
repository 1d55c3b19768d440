package io.expiringcache.internal.advice;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Eviction;
import java.util.List;
import java.util.Map;

/**
 * What the shadow caches found.
 *
 * @param sizes from a quarter of today's size to eight times it
 * @param hitRatios for each policy, one for each size
 * @param missCauses the shares of the misses at today's settings
 */
public record Estimate(
    long sampledReads,
    List<Long> sizes,
    Map<Eviction, List<Double>> hitRatios,
    Map<Cause, Double> missCauses) {
  /** The position of today's size. */
  public static final int TODAY = 2;

  /** Fewer sampled reads than this say more of the shadows' filling than of the cache. */
  public static final long ENOUGH_READS = 5000;

  /** Why a read missed. */
  public enum Cause {
    FIRST_USE,
    EXPIRY,
    CAPACITY,
    INVALIDATION
  }

  public double hitRatio(Eviction policy, int size) {
    return requireNonNull(hitRatios.get(policy)).get(size);
  }

  public double share(Cause cause) {
    return requireNonNull(missCauses.get(cause));
  }
}
