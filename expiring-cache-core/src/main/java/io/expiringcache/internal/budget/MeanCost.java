package io.expiringcache.internal.budget;

import java.util.concurrent.atomic.LongAdder;

/** The recent mean time that it takes to get one key from somewhere. */
final class MeanCost {
  /** The mean fades over about this many keys, but no faster than by a fifth a step. */
  private static final double MEMORY = 200;

  private static final double MAX_FADE = 0.2;

  private final LongAdder newKeys = new LongAdder();
  private final LongAdder newNanos = new LongAdder();
  private long keysAtStep;
  private long nanosAtStep;
  private double keys;
  private double nanos;

  void add(int count, long elapsed) {
    newNanos.add(Math.max(0, elapsed));
    newKeys.add(count);
  }

  /** Returns the step's number of keys. */
  long endStep() {
    long count = newKeys.sum() - keysAtStep;
    if (count > 0) {
      long elapsed = newNanos.sum() - nanosAtStep;
      double kept = 1 - Math.min(MAX_FADE, (double) count / MEMORY);
      keys = keys * kept + (double) count;
      nanos = nanos * kept + (double) elapsed;
      keysAtStep += count;
      nanosAtStep += elapsed;
    }
    return count;
  }

  double nanosOr(double unmeasured) {
    return keys == 0 ? unmeasured : nanos / keys;
  }
}
