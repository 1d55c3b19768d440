package io.expiringcache;

import io.expiringcache.internal.support.Checks;

/**
 * How a scheduled sweep finds expired entries. It decides when memory is freed, never what a read
 * returns.
 */
public sealed interface SweepStrategy {

  /** Returns the strategy that indexes entries by deadline. */
  static SweepStrategy deadline() {
    return new Deadline();
  }

  /**
   * Returns the strategy that tests 20 random entries in each round. Another round follows while
   * more than a quarter of them had expired, up to 500 rounds.
   */
  static SweepStrategy sampled() {
    return new Sampled(20, 0.25, 500);
  }

  /**
   * A sweep frees every expired entry, and its cost depends only on their number. In a full cache,
   * expired entries go before a live one is evicted.
   */
  record Deadline() implements SweepStrategy {}

  /**
   * A sweep tests random expiring entries, so some expired ones stay for a while and take up space.
   *
   * @param sampleSize how many entries a round tests, from 1 to 10,000
   * @param repeatAbove another round follows if more than this fraction had expired, from 0 to 1
   * @param maxRounds the most rounds in one sweep, at least 1
   */
  record Sampled(int sampleSize, double repeatAbove, int maxRounds) implements SweepStrategy {
    /** Checks the ranges. */
    public Sampled {
      Checks.that(
          sampleSize >= 1 && sampleSize <= 10_000,
          "sampleSize must be from 1 to 10000, but is " + sampleSize);
      Checks.that(
          repeatAbove >= 0 && repeatAbove <= 1,
          "repeatAbove must be from 0 to 1, but is " + repeatAbove);
      Checks.that(maxRounds >= 1, "maxRounds must be at least 1, but is " + maxRounds);
    }
  }
}
