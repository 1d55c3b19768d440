package io.expiringcache.stores.internal.redis.connection;

import io.expiringcache.internal.support.FailureLog;
import io.netty.util.internal.logging.InternalLoggerFactory;
import java.lang.System.Logger.Level;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Whether the link to Redis is working or closing, and what health and the log say of it. Errors'
 * texts are left out: they can quote arguments.
 */
public final class LinkState {
  private static final System.Logger LOG = System.getLogger("io.expiringcache");

  /** Enough for one drop of many caches, and few enough that a flapping link floods no log. */
  private static final int MAX_WARNINGS_A_MINUTE = 100;

  private final FailureLog outages =
      new FailureLog("Redis cannot be used, so its caches run on memory alone", System::nanoTime);
  private final Map<String, String> givenUp = new ConcurrentHashMap<>();
  private volatile String problem = "Not connected yet";
  private volatile boolean closing;
  private boolean warned;
  private long minuteBegan = System.nanoTime();
  private int warnings;

  public boolean isClosing() {
    return closing;
  }

  /** A link that is only disconnected for a pause counts as closing too, until that ends. */
  public void noteClosing(boolean now) {
    closing = now;
  }

  public Optional<String> problem(@Nullable Session session) {
    if (session == null) {
      return Optional.of(problem);
    }
    return session.isOpen()
        ? givenUp.values().stream().findAny()
        : Optional.of(describe(session.failure()));
  }

  private static String describe(Throwable failure) {
    Refusal refusal = Refusal.in(failure, "a command");
    return refusal != null
        ? "Redis refuses " + refusal.command + ", which the cache needs"
        : "Redis cannot be used (" + failure.getClass().getSimpleName() + ")";
  }

  public synchronized void noteFailure(Throwable failure) {
    String before = problem;
    problem = describe(failure);
    if (Refusal.in(failure, "") == null) {
      warned |= outages.report(failure);
    } else if (!problem.equals(before)) {
      warned = true;
      warn(
          problem
              + ", so its caches run on memory alone. Allow it for this application's Redis user.");
    }
  }

  public synchronized void noteRecovery() {
    problem = "Not connected";
    if (warned) {
      warned = false;
      LOG.log(Level.INFO, "Redis can be used again");
    }
  }

  /** Notes that a cache's invalidation was given up, or with null that one has arrived. */
  public void noteRefusal(String cache, @Nullable Refusal refusal) {
    if (refusal == null) {
      givenUp.remove(cache);
    } else if (givenUp.put(cache, describe(refusal)) == null) {
      LOG.log(
          Level.ERROR,
          describe(refusal)
              + ". Invalidations of cache '"
              + cache
              + "' are lost, and its entries can be read until they expire.");
    }
  }

  public synchronized void warn(String message) {
    if (System.nanoTime() - minuteBegan > TimeUnit.MINUTES.toNanos(1)) {
      minuteBegan = System.nanoTime();
      warnings = 0;
    }
    LOG.log(
        ++warnings <= MAX_WARNINGS_A_MINUTE ? Level.WARNING : Level.DEBUG,
        FailureLog.oneLine(message));
  }

  /** By Lettuce's logger: Boot has stopped passing on the JDK's by the time it destroys beans. */
  public static void reportUndelivered(int count) {
    InternalLoggerFactory.getInstance("io.expiringcache")
        .error(
            "The Redis store has closed with "
                + count
                + " invalidations that never reached Redis. Their entries can be read until they expire.");
  }
}
