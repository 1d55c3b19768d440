package io.expiringcache.internal.loading;

import io.expiringcache.Ttl;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * How long a cache's callers wait for a load, in nanoseconds.
 *
 * @param staleAfter if there is a stale value to take instead
 * @param timeout for another caller's load
 * @param executor runs the loads that their callers may leave, or null if there are none
 */
public record Patience(long staleAfter, long timeout, @Nullable Executor executor) {
  /** Either duration may be forever. */
  public static Patience of(Ttl staleIfSlow, Ttl waitTimeout, @Nullable Executor executor) {
    return new Patience(
        nanos(staleIfSlow), nanos(waitTimeout), staleIfSlow.isForever() ? null : executor);
  }

  private static long nanos(Ttl limit) {
    return limit.isForever() ? Waits.NO_LIMIT : limit.toNanos();
  }
}
