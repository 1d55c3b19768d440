package io.expiringcache.internal.spi;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Eviction;
import java.time.Duration;
import java.util.List;
import java.util.Map;

/** Estimates a cache's hit ratio at other sizes and under other policies, from sampled traffic. */
public interface SizingEstimator {
  /** Works through what has been sampled, for about this long at most. */
  void replay(Duration budget);

  Estimate estimate();

  /** Why a read missed. */
  enum MissCause {
    FIRST_USE,
    EXPIRY,
    CAPACITY,
    INVALIDATION
  }

  /**
   * What has been found so far.
   *
   * @param readsNeeded fewer sampled reads than this say too little
   * @param sizes from a quarter of today's size to eight times it
   * @param today the position of today's size
   * @param hitRatios for each policy, one for each size
   * @param missCauses the shares of the misses at today's settings
   */
  record Estimate(
      long sampledReads,
      long readsNeeded,
      List<Long> sizes,
      int today,
      Map<Eviction, List<Double>> hitRatios,
      Map<MissCause, Double> missCauses) {

    public double hitRatio(Eviction policy, int size) {
      return requireNonNull(hitRatios.get(policy)).get(size);
    }

    public double share(MissCause cause) {
      return requireNonNull(missCauses.get(cause));
    }
  }
}
