package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.FailureLog;

/** A load or a compute would have waited for itself. */
final class LoadCycleException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  LoadCycleException(String cacheName) {
    this(cacheName, "load", "loader");
  }

  LoadCycleException(String cacheName, String work, String code) {
    super(
        ("A %s in cache '%s' would wait for itself: its %s asks for its own key, directly or"
                + " through other %ss. Break the cycle.")
            .formatted(work, FailureLog.oneLine(cacheName), code, code));
  }
}
