package io.expiringcache.internal.budget;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/**
 * The load time that one cache would save with each further byte, and the best split among many.
 *
 * <p>The curve is the concave hull of what was measured. That bridges the cliff of a loop, as the
 * default policy does by keeping part of one (see also Talus, Beckmann and Sanchez 2015), and it
 * makes the greedy split the best one (Stone, Turek and Wolf 1992).
 */
final class Demand {
  /** Bytes that a cache has count for this much more, so that noise does not move them. */
  private static final double INCUMBENCY = 1.25;

  /** Where the curve ends is itself an estimate, so some more bytes are worth a little. */
  private static final double HEADROOM = 0.3;

  private static final double HEADROOM_WORTH = 0.125;

  /** The part of the budget that is split equally, whatever the caches are worth. */
  private static final double FLOORS = 1.0 / 32;

  // The hull's corners, from the origin on.
  private final double[] bytes;
  private final double[] saved;
  private int corners = 1;

  private final double ceiling;

  /**
   * Makes a cache's curve.
   *
   * @param hitRatios see {@link ReuseProfile#hitRatios}
   * @param worth the load time that it would save if every read hit
   * @param ceiling the most bytes that its own limits allow
   */
  Demand(double[] hitRatios, double entryBytes, double worth, double ceiling) {
    this.bytes = new double[hitRatios.length + 1];
    this.saved = new double[hitRatios.length + 1];
    this.ceiling = ceiling;
    double sum = 0;
    for (int bin = 0; bin < hitRatios.length && entryBytes > 0; bin++) {
      if (hitRatios[bin] * worth > 0) {
        sum += hitRatios[bin] * worth;
        // Shares only approach their aim, and one just short of a single large entry is no use.
        addCorner((ReuseProfile.entriesAt(bin) + 0.25) * entryBytes, sum);
      }
    }
  }

  private void addCorner(double x, double y) {
    while (corners > 1 && slope(corners - 1) * (x - bytes[corners - 1]) <= y - saved[corners - 1]) {
      corners--;
    }
    bytes[corners] = x;
    saved[corners++] = y;
  }

  /** Of the stretch that ends at a corner. */
  private double slope(int corner) {
    return (saved[corner] - saved[corner - 1]) / (bytes[corner] - bytes[corner - 1]);
  }

  double savedWith(double share) {
    for (int corner = 1; corner < corners; corner++) {
      if (share < bytes[corner]) {
        return saved[corner] - slope(corner) * (bytes[corner] - share);
      }
    }
    return saved[corners - 1];
  }

  /** Splits the bytes among caches that now have these shares. */
  static double[] split(List<Demand> demands, double[] shares, double total) {
    double[] split = new double[demands.size()];
    List<Bid> bids = new ArrayList<>();
    double left = total;
    for (int i = 0; i < split.length; i++) {
      split[i] = Math.min(FLOORS * total / split.length, demands.get(i).ceiling);
      left -= split[i];
      demands.get(i).addBids(i, split[i], shares[i], bids);
    }
    bids.sort(Comparator.comparingDouble(Bid::savedByByte).reversed());
    for (int i = 0; i < bids.size() && left > 0; i++) {
      double granted = Math.min(left, bids.get(i).bytes);
      split[bids.get(i).cache] += granted;
      left -= granted;
    }
    // What nobody has shown a use for is split equally, starting with those that can take least.
    List<Integer> byRoom = new ArrayList<>();
    for (int i = 0; i < split.length && left > 0; i++) {
      byRoom.add(i);
    }
    byRoom.sort(Comparator.comparingDouble(i -> demands.get(i).ceiling - split[i]));
    for (int done = 0; done < byRoom.size(); done++) {
      int i = byRoom.get(done);
      double granted = Math.min(left / (split.length - done), demands.get(i).ceiling - split[i]);
      split[i] += granted;
      left -= granted;
    }
    return split;
  }

  private void addBids(int cache, double floor, double share, List<Bid> bids) {
    for (int corner = 1; corner <= corners && corners > 1; corner++) {
      boolean beyond = corner == corners;
      double from = Math.max(floor, bytes[corner - 1]);
      double to = Math.min(ceiling, beyond ? bytes[corner - 1] * (1 + HEADROOM) : bytes[corner]);
      double slope = beyond ? slope(corner - 1) * HEADROOM_WORTH : slope(corner);
      double held = Math.max(from, Math.min(to, share));
      if (held > from) {
        bids.add(new Bid(cache, held - from, slope * INCUMBENCY));
      }
      if (to > held) {
        bids.add(new Bid(cache, to - held, slope));
      }
    }
  }

  private record Bid(int cache, double bytes, double savedByByte) {}
}
