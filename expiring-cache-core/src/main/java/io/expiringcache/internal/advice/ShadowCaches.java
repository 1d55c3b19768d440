package io.expiringcache.internal.advice;

import io.expiringcache.CacheBuilder;
import io.expiringcache.Eviction;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import io.expiringcache.internal.expiry.ExpiryPolicy;
import io.expiringcache.internal.spi.SizingEstimator;
import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.TrafficObserver;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;

/**
 * Miniature caches that replay a sample of a real one's traffic (Waldspurger et al. 2017).
 *
 * <p>A cache that sees a share of the keys, and has that share of the space, misses about as often
 * as the whole would, under any policy. So each shadow is a real cache, scaled down. Whether a few
 * very hot keys fall in the sample would swing the count of hits, so only misses are scaled up, and
 * are set against all the real reads (the adjustment of SHARDS, Waldspurger et al. 2015).
 */
public final class ShadowCaches implements SizingEstimator {
  /** Fewer sampled reads than this say more of the shadows' filling than of the cache. */
  private static final long ENOUGH_READS = 5000;

  /** The position of today's size among the factors. */
  private static final int TODAY = 2;

  /** The entries in a shadow of today's size. */
  private static final int ENTRIES = 512;

  private static final List<Double> FACTORS = List.of(0.25, 0.5, 1.0, 2.0, 4.0, 8.0);

  private final ReentrantLock replaying = new ReentrantLock();
  private final List<Shadow> shadows = new ArrayList<>();
  private final MissCauses causes = new MissCauses();
  private final TrafficSampler recorder;
  private final List<Long> sizes;
  private final double share;
  private long now;
  private Ttl ttl = Ttl.FOREVER;
  private long sampledReads;
  private long allReads;

  /**
   * Prepares to watch a cache of this size and policy, through {@link #observer}.
   *
   * @param salt chooses the sample
   */
  public ShadowCaches(
      long size, Eviction policy, ExpiryPolicy expiry, StatsCounter counters, int salt) {
    share = Math.min(1, (double) ENTRIES / (double) size);
    sizes = FACTORS.stream().map(factor -> Math.max(1, (long) (factor * (double) size))).toList();
    recorder = new TrafficSampler(share, salt, expiry.usualTtl(), expiry::now, counters::reads);
    now = expiry.now();
    for (Eviction each : Eviction.values()) {
      for (int i = 0; i < sizes.size(); i++) {
        shadows.add(
            new Shadow(
                each,
                Math.round((double) sizes.get(i) * share),
                each == policy && i == TODAY,
                expiry.timeToIdle()));
      }
    }
  }

  public TrafficObserver observer() {
    return recorder;
  }

  @Override
  public void replay(Duration budget) {
    replaying.lock();
    try {
      recorder.mark();
      ttl = Ttl.of(recorder.typicalTtl());
      long start = System.nanoTime();
      boolean more = true;
      while (more) {
        more = recorder.replay(this::apply) && System.nanoTime() - start < budget.toNanos();
      }
    } finally {
      replaying.unlock();
    }
  }

  private void apply(TrafficSampler.Kind kind, int number, long time) {
    now = time;
    Integer key = number;
    sampledReads += kind == TrafficSampler.Kind.READ ? 1 : 0;
    allReads += kind == TrafficSampler.Kind.TOTAL ? number : 0;
    for (Shadow shadow : shadows) {
      switch (kind) {
        case READ -> shadow.read(key);
        // Often the fill after a real miss, which a shadow has already made for itself.
        case PUT -> shadow.fill(key);
        case OVERWRITE -> shadow.cache.put(key, true, ttl);
        case REMOVE -> shadow.cache.remove(key);
        case CLEAR -> shadow.cache.clear();
        case TOTAL -> shadow.countedMisses = shadow.misses;
      }
    }
  }

  @Override
  public Estimate estimate() {
    replaying.lock();
    try {
      Map<Eviction, List<Double>> ratios = new EnumMap<>(Eviction.class);
      for (Shadow shadow : shadows) {
        double missRatio = (double) shadow.countedMisses / share / (double) Math.max(1, allReads);
        ratios
            .computeIfAbsent(shadow.policy, policy -> new ArrayList<>())
            .add(Math.max(0, 1 - missRatio));
      }
      return new Estimate(sampledReads, ENOUGH_READS, sizes, TODAY, ratios, causes.shares());
    } finally {
      replaying.unlock();
    }
  }

  private final class Shadow {
    final ExpiringCache<Integer, Boolean> cache;
    final Eviction policy;
    final boolean today;
    long misses;

    /** The misses up to the last count of all reads. */
    long countedMisses;

    Shadow(Eviction policy, long entries, boolean today, Ttl timeToIdle) {
      this.policy = policy;
      this.today = today;
      CacheBuilder<Integer, Boolean> builder =
          ExpiringCache.<Integer, Boolean>builder()
              .eviction(policy)
              .maxEntries(entries)
              .ttl(Ttl.FOREVER)
              .timeToIdle(timeToIdle.toDuration())
              .ticker(() -> now);
      cache =
          (today
                  ? builder.removalListener((key, value, cause) -> causes.left(key, cause))
                  : builder)
              .build();
    }

    void read(Integer key) {
      if (cache.get(key) == null) {
        misses++;
        if (today) {
          causes.missed(key);
        }
        cache.put(key, true, ttl);
      }
    }

    void fill(Integer key) {
      if (cache.remainingTtl(key).isEmpty()) {
        cache.put(key, true, ttl);
      }
    }
  }
}
