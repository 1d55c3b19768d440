package io.expiringcache.internal.advice;

import io.expiringcache.RemovalCause;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Remembers, in a fixed table, why sampled keys left the shadow of today's settings. */
final class MissCauses {
  private static final int SLOTS = 1 << 18;
  private static final List<Estimate.Cause> CAUSES = List.of(Estimate.Cause.values());

  /** A key's hash, with its two lowest bits given to the cause. A collision forgets a key. */
  private final int[] slots = new int[SLOTS];

  private final Map<Estimate.Cause, Long> misses = new EnumMap<>(Estimate.Cause.class);

  void left(int hash, RemovalCause how) {
    Estimate.Cause cause =
        switch (how) {
          case EXPIRED -> Estimate.Cause.EXPIRY;
          case EVICTED, COLLECTED -> Estimate.Cause.CAPACITY;
          case REMOVED, REPLACED -> Estimate.Cause.INVALIDATION;
        };
    slots[hash & (SLOTS - 1)] = (hash & ~3) | CAUSES.indexOf(cause);
  }

  void missed(int hash) {
    int slot = slots[hash & (SLOTS - 1)];
    misses.merge(
        (slot & ~3) == (hash & ~3) ? CAUSES.get(slot & 3) : Estimate.Cause.FIRST_USE,
        1L,
        Long::sum);
  }

  Map<Estimate.Cause, Double> shares() {
    double all = Math.max(1, misses.values().stream().mapToLong(count -> count).sum());
    Map<Estimate.Cause, Double> shares = new EnumMap<>(Estimate.Cause.class);
    CAUSES.forEach(cause -> shares.put(cause, misses.getOrDefault(cause, 0L) / all));
    return shares;
  }
}
