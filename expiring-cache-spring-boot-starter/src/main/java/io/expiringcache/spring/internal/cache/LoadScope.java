package io.expiringcache.spring.internal.cache;

import io.expiringcache.internal.spi.ManagedCache;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The keys that the running code is loading or refreshing, the innermost first.
 *
 * <p>A service and the DAO below it may cache one key in one cache. The inner call must then go to
 * its method: it would otherwise wait for the outer load, or hand it the very value that it is
 * meant to replace.
 */
public final class LoadScope {
  private static final ThreadLocal<@Nullable LoadScope> CURRENT = new ThreadLocal<>();

  /** Deeper than this is a method that calls itself without end, which the cache then refuses. */
  private static final int MAX_NESTING = 32;

  private final @Nullable LoadScope outer;
  private final ManagedCache<?, ?> cache;
  private final Predicate<Object> keys;
  private final boolean annotated;
  private volatile boolean ended;

  /** What its thread goes back to once it has ended. Only that thread reads it. */
  private @Nullable LoadScope interrupted;

  /** Unless one of two nested calls is an annotated method's, the inner one is a mistake. */
  LoadScope(
      @Nullable LoadScope outer,
      ManagedCache<?, ?> cache,
      Predicate<Object> keys,
      boolean annotated) {
    this.outer = outer;
    this.cache = cache;
    this.keys = keys;
    this.annotated = annotated;
  }

  public static @Nullable LoadScope current() {
    LoadScope scope = CURRENT.get();
    while (scope != null && scope.ended) {
      scope = scope.interrupted;
    }
    return scope;
  }

  /** Makes a scope this thread's, and returns the one to put back in the same way. */
  public static @Nullable LoadScope swap(@Nullable LoadScope scope) {
    LoadScope previous = CURRENT.get();
    CURRENT.set(scope);
    return previous;
  }

  /** Returns a copy of these loads, as running inside other ones. */
  public LoadScope inside(@Nullable LoadScope others) {
    // Loads that are inside the others already would double at each level of a recursion.
    return new LoadScope(
        outer == null || outer.ended || outer == others ? others : outer.inside(others),
        cache,
        keys,
        annotated);
  }

  /** Returns a copy to take the place of this thread's loads, until {@link #end}. */
  public LoadScope untilEnded() {
    LoadScope copy = inside(null);
    copy.interrupted = current();
    return copy;
  }

  /** For a copy that stays on its thread while the result goes on to the caller. */
  public void end() {
    ended = true;
  }

  boolean covers(ManagedCache<?, ?> wanted, Object key, boolean byAnnotation) {
    int depth = 0;
    for (LoadScope scope = this; scope != null && !scope.ended; scope = scope.outer) {
      if (scope.cache == wanted && (scope.annotated || byAnnotation) && scope.keys.test(key)) {
        depth++;
      }
    }
    return depth > 0 && depth < MAX_NESTING;
  }
}
