package io.expiringcache.spring.internal.actuator;

import io.expiringcache.Eviction;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.SizingEstimator;
import io.expiringcache.internal.spi.SizingEstimator.Estimate;
import io.expiringcache.internal.support.FailureLog;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * An estimate, put as a sentence.
 *
 * @param yaml empty if there is nothing to change
 */
record Recommendation(String sentence, String yaml) {
  /** A smaller gain is within the estimate's error. */
  private static final double WORTH_IT = 0.02;

  private static final double NO_LOSS = 0.005;

  static Recommendation of(String cache, Eviction policy, Ttl ttl, Estimate estimate) {
    if (estimate.sampledReads() < estimate.readsNeeded()) {
      return new Recommendation(
          String.format(
              Locale.ROOT,
              "There is too little data: %,d of the %,d sampled reads needed.",
              estimate.sampledReads(),
              estimate.readsNeeded()),
          "");
    }
    double today = estimate.hitRatio(policy, estimate.today());
    int largest = estimate.sizes().size() - 1;
    double reachable = estimate.hitRatio(bestAt(largest, policy, estimate), largest);
    if (reachable - today >= WORTH_IT) {
      // The smallest size that gives most of the possible gain.
      double enough = today + Math.max(WORTH_IT, 0.7 * (reachable - today));
      int size =
          IntStream.rangeClosed(estimate.today(), largest)
              .filter(i -> estimate.hitRatio(bestAt(i, policy, estimate), i) >= enough)
              .findFirst()
              .orElse(largest);
      return change(
          cache,
          policy,
          bestAt(size, policy, estimate),
          size,
          estimate,
          "raise the hit ratio from " + percent(today) + " to");
    }
    if (estimate.share(SizingEstimator.MissCause.EXPIRY) * (1 - today) >= 2 * WORTH_IT
        && !ttl.isForever()) {
      return new Recommendation(
          "A larger cache would not help: "
              + percent(estimate.share(SizingEstimator.MissCause.EXPIRY))
              + " of misses are of expired entries. Lengthen the TTL if the data allows.",
          yaml(cache, List.of("ttl: " + Ttl.of(ttl.toDuration().multipliedBy(2)))));
    }
    for (int size = 0; size < estimate.today(); size++) {
      if (estimate.hitRatio(policy, size) >= today - NO_LOSS
          && estimate.sizes().get(size) < estimate.sizes().get(estimate.today())) {
        return change(
            cache, policy, policy, size, estimate, "take less memory and keep the hit ratio at");
      }
    }
    return new Recommendation(
        "Keep these settings: no size or policy would add 2 points to the hit ratio of "
            + percent(today)
            + ".",
        "");
  }

  /** Today's policy, unless another is clearly better. */
  private static Eviction bestAt(int size, Eviction current, Estimate estimate) {
    Eviction best =
        Collections.max(
            List.of(Eviction.values()),
            Comparator.comparingDouble(each -> estimate.hitRatio(each, size)));
    return estimate.hitRatio(best, size) - estimate.hitRatio(current, size) >= WORTH_IT
        ? best
        : current;
  }

  private static Recommendation change(
      String cache, Eviction current, Eviction policy, int size, Estimate estimate, String effect) {
    List<String> settings = new ArrayList<>();
    if (size != estimate.today()) {
      settings.add("max-entries: " + estimate.sizes().get(size));
    }
    if (policy != current) {
      settings.add("eviction: " + CacheReports.name(policy));
    }
    String what = String.join(" and ", settings).replace(":", " to");
    return new Recommendation(
        "Setting "
            + what
            + " would "
            + effect
            + " about "
            + percent(estimate.hitRatio(policy, size))
            + ".",
        yaml(cache, settings));
  }

  private static String percent(double share) {
    return Math.round(100 * share) + "%";
  }

  private static String yaml(String cache, List<String> settings) {
    // Words that YAML would read as a boolean or as null need quotes too.
    boolean bare = cache.matches("(?i)(?!(true|false|yes|no|on|off|null)$)[a-z][\\w-]*");
    String key = bare ? cache : "'[" + FailureLog.oneLine(cache).replace("'", "''") + "]'";
    return "expiring-cache:\n  caches:\n    "
        + key
        + ":\n      "
        + String.join("\n      ", settings)
        + "\n";
  }
}
