package io.expiringcache.internal.loading;

import io.expiringcache.internal.support.FailureLog;

/** A load would have waited for itself. */
final class LoadCycleException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  LoadCycleException(String cacheName) {
    super(
        "A load in cache '"
            + FailureLog.oneLine(cacheName)
            + "' would wait for itself: its loader"
            + " asks for its own key, directly or through other loaders. Break the cycle.");
  }
}
