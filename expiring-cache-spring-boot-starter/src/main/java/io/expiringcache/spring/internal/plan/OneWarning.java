package io.expiringcache.spring.internal.plan;

import io.expiringcache.internal.support.FailureLog;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.commons.logging.LogFactory;

/** Logs a mistake that would recur on every call, the first time only. */
final class OneWarning {
  private final AtomicBoolean given = new AtomicBoolean();

  boolean wasGiven() {
    return given.get();
  }

  void log(Supplier<String> message) {
    if (!given.get() && given.compareAndSet(false, true)) {
      LogFactory.getLog(OneWarning.class.getPackageName()).warn(FailureLog.oneLine(message.get()));
    }
  }
}
