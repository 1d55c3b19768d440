package io.expiringcache;

import java.time.Duration;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * How long an entry lives: any duration, or one of ten tiers. An entry is expired once {@code now -
 * saved >= ttl}. Immutable, and equal by length.
 */
public final class Ttl implements Comparable<Ttl> {
  /** About 146 years. Two such spans still fit a long, so sums of times cannot overflow. */
  private static final Duration LIMIT = Duration.ofNanos(Long.MAX_VALUE / 2);

  /** Keeps nothing. */
  public static final Ttl ZERO = new Ttl(Duration.ZERO);

  /** Ten seconds. */
  public static final Ttl TEST = new Ttl(Duration.ofSeconds(10));

  /** Fifteen minutes. */
  public static final Ttl SHORTEST = new Ttl(Duration.ofMinutes(15));

  /** Thirty minutes. */
  public static final Ttl SHORTER = new Ttl(Duration.ofMinutes(30));

  /** One hour. */
  public static final Ttl SHORT = new Ttl(Duration.ofHours(1));

  /** Three hours. */
  public static final Ttl LONG = new Ttl(Duration.ofHours(3));

  /** Six hours. */
  public static final Ttl LONGER = new Ttl(Duration.ofHours(6));

  /** One day. */
  public static final Ttl LONGEST = new Ttl(Duration.ofDays(1));

  /** Two days. */
  public static final Ttl TOO_LONG = new Ttl(Duration.ofDays(2));

  /** Never expires. The entry can still be evicted. */
  public static final Ttl FOREVER = new Ttl(LIMIT);

  private final long nanos;

  private Ttl(Duration duration) {
    this.nanos = duration.toNanos();
  }

  /**
   * Returns a TTL of the given length. From about 146 years up, that is {@link #FOREVER}.
   *
   * @throws IllegalArgumentException if the duration is negative
   */
  public static Ttl of(Duration duration) {
    if (duration.isNegative()) {
      throw new IllegalArgumentException("A TTL must not be negative, but is " + duration);
    }
    return duration.compareTo(LIMIT) >= 0 ? FOREVER : new Ttl(duration);
  }

  /** Returns whether this is {@link #FOREVER}. */
  public boolean isForever() {
    return nanos == FOREVER.nanos;
  }

  /** Returns the length; for {@link #FOREVER}, about 146 years. */
  public Duration toDuration() {
    return Duration.ofNanos(nanos);
  }

  /** Returns the length in nanoseconds; for {@link #FOREVER}, about 146 years. */
  public long toNanos() {
    return nanos;
  }

  @Override
  public int compareTo(Ttl other) {
    return Long.compare(nanos, other.nanos);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Ttl ttl && nanos == ttl.nanos;
  }

  @Override
  public int hashCode() {
    return Long.hashCode(nanos);
  }

  /** Returns the length as a person would write it, such as {@code 1h30m} or {@code forever}. */
  @Override
  public String toString() {
    return isForever()
        ? "forever"
        : toDuration().toString().substring("PT".length()).toLowerCase(Locale.ROOT);
  }
}
