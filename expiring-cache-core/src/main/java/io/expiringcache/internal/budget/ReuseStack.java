package io.expiringcache.internal.budget;

import java.util.Arrays;

/**
 * The most recently used keys of one sample, in order, with a count of how deep each read found its
 * key. An LRU cache of that many entries would have had a hit (Mattson et al. 1970). A key that has
 * expired or been removed is a miss at any size, and takes no space. Not thread-safe.
 */
final class ReuseStack {
  static final int DEPTH = 256;
  static final int BINS_PER_DOUBLING = 4;

  /** Bin n has the depths up to 2 to the power of n / 4. */
  static final int BINS = 8 * BINS_PER_DOUBLING + 1;

  static final long BYTES = DEPTH * Long.BYTES + BINS * (Integer.BYTES + Double.BYTES) + 128;

  /** A slot has a key's fingerprint in its low bits, and above them the time when it expires. */
  static final int FINGERPRINT_BITS = 24;

  static final long FINGERPRINT = (1L << FINGERPRINT_BITS) - 1;

  private static final long EMPTY = 0;
  private static final byte[] BIN_OF_DEPTH = new byte[DEPTH];

  /** The counts fade over about this many sampled reads, but no faster than by a tenth a step. */
  private static final double MEMORY = 4096;

  private static final double MAX_FADE = 0.1;

  static {
    for (int above = 0; above < DEPTH; above++) {
      BIN_OF_DEPTH[above] =
          (byte) Math.ceil(BINS_PER_DOUBLING * Math.log(above + 1) / Math.log(2) - 1e-9);
    }
  }

  /** What happened to a key. */
  enum Event {
    READ,
    /** A read that also restarts the entry's time. */
    READ_AND_RENEW,
    /** Often the fill after a miss, which a larger cache would not have needed. */
    PUT,
    OVERWRITE,
    REMOVE
  }

  private final long[] slots = new long[DEPTH];
  private final int[] newHits = new int[BINS];
  private final double[] hits = new double[BINS];
  private double reads;

  /** This step's events. Threads that find the stack busy count too, and may lose a count. */
  int offered;

  int applied;

  /** The cache's count of reads when this step's allowance ran out, or -1. */
  long pausedAt = -1;

  /** Both times have their fingerprint's bits clear. They wrap: compare by subtraction. */
  void apply(Event event, long fingerprint, long now, long expiry) {
    applied++;
    int live = 0;
    int free = DEPTH - 1;
    int at = 0;
    for (; at < DEPTH && (slots[at] & FINGERPRINT) != fingerprint; at++) {
      if (isLive(slots[at], now)) {
        live++;
      } else if (at < free) {
        free = at;
      }
    }
    long slot = expiry | fingerprint;
    if (at < DEPTH) {
      if (isLive(slots[at], now)) {
        newHits[BIN_OF_DEPTH[live]] += event == Event.READ || event == Event.READ_AND_RENEW ? 1 : 0;
        slot = event == Event.READ || event == Event.PUT ? slots[at] : slot;
      }
      slots[at] = EMPTY;
    }
    if (event != Event.REMOVE) {
      System.arraycopy(slots, 0, slots, 1, Math.min(at, free));
      slots[0] = slot;
    }
  }

  private static boolean isLive(long slot, long now) {
    return slot != EMPTY && (slot | FINGERPRINT) - now > 0;
  }

  void clear() {
    Arrays.fill(slots, EMPTY);
  }

  /** Ends a step, in which the sample's share of the cache's reads came to so many. */
  void endStep(double expectedReads) {
    double seen = offered <= applied ? expectedReads : expectedReads * applied / offered;
    double kept = 1 - Math.min(MAX_FADE, seen / MEMORY);
    reads = reads * kept + seen;
    for (int bin = 0; bin < BINS; bin++) {
      hits[bin] = hits[bin] * kept + newHits[bin];
      newHits[bin] = 0;
    }
    offered = 0;
    applied = 0;
    pausedAt = -1;
  }

  /** The share of reads that found their key at this depth. */
  double hitRatio(int bin) {
    return hits[bin] == 0 ? 0 : hits[bin] / Math.max(1, reads);
  }
}
