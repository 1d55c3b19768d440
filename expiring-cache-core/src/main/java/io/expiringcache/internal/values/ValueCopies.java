package io.expiringcache.internal.values;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.FailureLog;
import java.lang.System.Logger.Level;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the cached objects to the cache, if it is set to: a value is copied on its way in, and
 * again for each caller.
 */
public final class ValueCopies<V> {
  private static final int MAX_WARNINGS = 100;

  private final String cacheName;
  private final @Nullable UnaryOperator<V> copier;
  private final Set<String> warned = ConcurrentHashMap.newKeySet();

  public ValueCopies(String cacheName, @Nullable UnaryOperator<V> copier) {
    this.cacheName = cacheName;
    this.copier = copier;
  }

  public boolean areMade() {
    return copier != null;
  }

  /** Returns null if the value cannot be copied, and the value itself if no copies are made. */
  public @Nullable V of(@Nullable V value) {
    return copier == null || value == null ? value : copy(copier, value);
  }

  private @Nullable V copy(UnaryOperator<V> copier, V value) {
    try {
      return requireNonNull(copier.apply(value), "The copier returned null");
    } catch (Exception | LinkageError | StackOverflowError e) {
      String type = value.getClass().getName();
      if (warned.size() < MAX_WARNINGS && warned.add(type)) {
        String message =
            "Cache '"
                + cacheName
                + "' does not cache a "
                + type
                + " that it cannot copy: "
                + e.getMessage();
        System.getLogger("io.expiringcache").log(Level.WARNING, FailureLog.oneLine(message));
      }
      return null;
    }
  }
}
