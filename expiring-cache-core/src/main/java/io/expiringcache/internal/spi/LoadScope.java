package io.expiringcache.internal.spi;

import org.jspecify.annotations.Nullable;

/**
 * What the running code is working for: a load, the load that this one is a part of, and so on.
 *
 * <p>A thread knows its innermost scope. Work that goes on later, on any thread, takes its scope
 * along and enters it again. That is how a nested call of one key is recognised, how a cycle of
 * waits is found, and how a load learns that it was given a stale value.
 */
public class LoadScope {
  /** An array, so that one look-up serves to read and to write, and pins no class of ours. */
  private static final ThreadLocal<@Nullable Object[]> CURRENT =
      ThreadLocal.withInitial(() -> new Object[1]);

  // A late view of these two costs a hit at worst, so they spare each miss the fences.
  private @Nullable LoadScope outer;
  private boolean ended;

  private volatile boolean stale;

  protected LoadScope(@Nullable LoadScope outer) {
    this.outer = outer;
  }

  /** The callbacks of a load that has ended may still run on its thread, but not for it. */
  public static @Nullable LoadScope current() {
    LoadScope scope = (LoadScope) CURRENT.get()[0];
    while (scope != null && scope.ended) {
      scope = scope.outer;
    }
    return scope;
  }

  /** Makes a scope this thread's, and returns the one to put back in the same way. */
  public static @Nullable LoadScope swap(@Nullable LoadScope scope) {
    @Nullable Object[] holder = CURRENT.get();
    LoadScope previous = (LoadScope) holder[0];
    holder[0] = scope;
    return previous;
  }

  public final @Nullable LoadScope outer() {
    return outer;
  }

  /** For a publisher, which learns only from its subscriber what it is working for. */
  protected final void moveInto(LoadScope other) {
    if (!isWithin(other) && !other.isWithin(this)) {
      outer = other;
    }
    if (stale) {
      other.markStale();
    }
  }

  private boolean isWithin(LoadScope other) {
    LoadScope scope = this;
    while (scope != null && scope != other) {
      scope = scope.outer;
    }
    return scope != null;
  }

  protected final void end() {
    ended = true;
  }

  /** Notes that this work, and so all that it is a part of, was given a stale value. */
  public final void markStale() {
    for (LoadScope scope = this; scope != null; scope = scope.outer) {
      scope.stale = true;
    }
  }

  /** If so, its result must not be saved as fresh. */
  public final boolean isStale() {
    return stale;
  }
}
