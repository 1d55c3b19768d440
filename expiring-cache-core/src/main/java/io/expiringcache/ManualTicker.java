package io.expiringcache;

import io.expiringcache.internal.support.Checks;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;

/** A ticker that moves only when told to, so that a test needs no sleep. Thread-safe. */
public final class ManualTicker implements Ticker {
  private final AtomicLong nanos;

  /** Starts at zero. */
  public ManualTicker() {
    this(0);
  }

  /** Starts at the given reading. */
  public ManualTicker(long nanos) {
    this.nanos = new AtomicLong(nanos);
  }

  /**
   * Moves time forward. No sweep runs because of it.
   *
   * @throws IllegalArgumentException if the duration is negative, or over about 146 years
   */
  public void advance(Duration duration) {
    Checks.that(
        !duration.isNegative() && duration.compareTo(Ttl.FOREVER.toDuration()) <= 0,
        "A ticker moves forward by up to 146 years at a time, not by " + duration);
    nanos.addAndGet(duration.toNanos());
  }

  @Override
  public long read() {
    return nanos.get();
  }
}
