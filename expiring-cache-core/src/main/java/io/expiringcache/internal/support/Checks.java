package io.expiringcache.internal.support;

import java.time.Duration;

/** Checks of arguments. */
public final class Checks {
  private Checks() {}

  public static void that(boolean condition, String message) {
    if (!condition) {
      throw new IllegalArgumentException(message);
    }
  }

  public static Duration positive(Duration duration, String name) {
    that(duration.compareTo(Duration.ZERO) > 0, name + " must be above zero, but is " + duration);
    return duration;
  }
}
