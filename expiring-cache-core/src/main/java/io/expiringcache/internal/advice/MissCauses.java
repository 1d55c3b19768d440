package io.expiringcache.internal.advice;

import io.expiringcache.RemovalCause;
import io.expiringcache.internal.spi.SizingEstimator.MissCause;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Remembers, in a fixed table, why sampled keys left the shadow of today's settings. */
final class MissCauses {
  private static final int SLOTS = 1 << 18;
  private static final List<MissCause> CAUSES = List.of(MissCause.values());

  /** A key's hash, with its two lowest bits given to the cause. A collision forgets a key. */
  private final int[] slots = new int[SLOTS];

  private final Map<MissCause, Long> misses = new EnumMap<>(MissCause.class);

  void left(int hash, RemovalCause how) {
    MissCause cause =
        switch (how) {
          case EXPIRED -> MissCause.EXPIRY;
          case EVICTED, COLLECTED -> MissCause.CAPACITY;
          case REMOVED, REPLACED -> MissCause.INVALIDATION;
        };
    slots[hash & (SLOTS - 1)] = (hash & ~3) | CAUSES.indexOf(cause);
  }

  void missed(int hash) {
    int slot = slots[hash & (SLOTS - 1)];
    misses.merge(
        (slot & ~3) == (hash & ~3) ? CAUSES.get(slot & 3) : MissCause.FIRST_USE, 1L, Long::sum);
  }

  Map<MissCause, Double> shares() {
    double all = Math.max(1, misses.values().stream().mapToLong(count -> count).sum());
    Map<MissCause, Double> shares = new EnumMap<>(MissCause.class);
    CAUSES.forEach(cause -> shares.put(cause, misses.getOrDefault(cause, 0L) / all));
    return shares;
  }
}
