package io.expiringcache.spring.internal.executor;

import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.plan.OperationCall;
import java.util.Collection;
import java.util.List;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.util.ClassUtils;

/** Logs each step of each call, keys included, for whoever sets the level to TRACE. */
final class CallTrace {
  private static final Log LOG = LogFactory.getLog(CallTrace.class);

  private CallTrace() {}

  static boolean isOn() {
    return LOG.isTraceEnabled();
  }

  static void conditionFailed(OperationCall operation) {
    if (isOn()) {
      trace("Cache condition failed", operation, operation.getOperation().getCacheNames());
    }
  }

  static void read(OperationCall operation, Cache cache, Object key, boolean found) {
    if (isOn()) {
      String entry = "entry for key '" + key + "'";
      trace(found ? "Cache " + entry + " found" : "No cache " + entry, operation, cache);
    }
  }

  static void readMany(OperationCall operation, Cache cache, Collection<Object> keys) {
    if (isOn()) {
      trace("Reading cache entries for keys " + keys, operation, cache);
    }
  }

  static void saving(OperationCall operation, Cache cache, Object key) {
    if (isOn()) {
      trace("Creating cache entry for key '" + key + "'", operation, cache);
    }
  }

  /** What is invalidated is a key, a prefix or the like, or with null everything. */
  static void invalidating(OperationCall operation, @Nullable Cache cache, @Nullable Object what) {
    if (isOn()) {
      String event = "Invalidating " + (what == null ? "entire cache" : "cache key [" + what + "]");
      trace(event, operation, cache == null ? List.of("all") : List.of(cache.getName()));
    }
  }

  private static void trace(String event, OperationCall operation, Cache cache) {
    trace(event, operation, List.of(cache.getName()));
  }

  private static void trace(String event, OperationCall operation, Collection<String> caches) {
    String method = ClassUtils.getQualifiedMethodName(operation.getMethod());
    LOG.trace(FailureLog.oneLine(event + " in cache(s) " + caches + " for " + method));
  }
}
