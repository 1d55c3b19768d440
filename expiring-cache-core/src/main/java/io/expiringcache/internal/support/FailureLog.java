package io.expiringcache.internal.support;

import java.lang.System.Logger;
import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * Warns of one kind of failure at most once a minute. An exception's message may quote a key or a
 * value, so the warning has only its class and place; the whole of it is logged at DEBUG.
 */
public final class FailureLog {
  private static final Logger LOG = System.getLogger("io.expiringcache");
  private static final long QUIET_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final String subject;
  private final LongSupplier clock;
  private final AtomicLong quietUntil;
  private final AtomicLong unreported = new AtomicLong();

  public FailureLog(String subject, LongSupplier clock) {
    this.subject = oneLine(subject);
    this.clock = clock;
    this.quietUntil = new AtomicLong(clock.getAsLong());
  }

  /** Makes text safe for a log, where a line break in a name could forge an entry. */
  public static String oneLine(String text) {
    char[] characters = text.toCharArray();
    for (int i = 0; i < characters.length; i++) {
      if (Character.isISOControl(characters[i])
          || characters[i] == 0x2028
          || characters[i] == 0x2029) {
        characters[i] = '?';
      }
    }
    return new String(characters);
  }

  /** Returns whether it was logged. */
  public boolean report(Throwable failure) {
    unreported.incrementAndGet();
    long now = clock.getAsLong();
    long until = quietUntil.get();
    boolean due = now - until >= 0 && quietUntil.compareAndSet(until, now + QUIET_NANOS);
    if (due) {
      StackTraceElement[] trace = failure.getStackTrace();
      LOG.log(
          Level.WARNING,
          subject
              + ": "
              + failure.getClass().getName()
              + (trace.length > 0 ? " at " + trace[0] : "")
              + " ("
              + unreported.getAndSet(0)
              + " since the last warning)."
              + " Log io.expiringcache at DEBUG for the exception, which may show keys and values.");
      LOG.log(Level.DEBUG, subject, failure);
    }
    return due;
  }
}
