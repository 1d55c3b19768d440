package io.expiringcache.internal.loading;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/**
 * One call of a loader, and the loads that it has asked for.
 *
 * <p>Those requests form a graph across threads and caches. A request that closes a ring would wait
 * for ever, so it is refused. Each request is recorded before the graph is searched: of two threads
 * that close a ring at the same moment, at least one sees it.
 */
final class Run {
  private static final ThreadLocal<@Nullable Run> CURRENT = new ThreadLocal<>();

  private final Set<Run> needs = ConcurrentHashMap.newKeySet(0);
  private @Nullable Run caller;

  /** The thread that saves the results, once the loader has ended. */
  private volatile @Nullable Thread saver;

  /** Whether the caller may wait for a store. */
  final boolean blocking;

  /** Set if the run's thread left without ending its loads. */
  volatile boolean broken;

  Run(boolean blocking) {
    this.blocking = blocking;
  }

  boolean isSavingOnThisThread() {
    return saver == Thread.currentThread();
  }

  /** Calls a loader, so that what it asks for on this thread is put down to this run. */
  <T> T call(Callable<T> loader) throws Exception {
    Run outer = CURRENT.get();
    if (outer != null) {

      outer.needs.add(this);
    }
    caller = outer;
    CURRENT.set(this);
    try {
      return loader.call();
    } finally {
      if (outer == null) {
        CURRENT.remove();
      } else {
        CURRENT.set(outer);
      }
    }
  }

  void finish() {
    saver = Thread.currentThread();
    needs.clear();
    if (caller != null) {
      // A loader that asks for many keys in turn must not collect a run for each.
      caller.needs.remove(this);
    }
  }

  /** Records that this thread is to wait for this run, and returns false if it would never end. */
  boolean canBeAwaited() {
    Run waiter = CURRENT.get();
    if (waiter == null || saver != null) {
      return true;
    }
    waiter.needs.add(this);
    if (leadsTo(waiter)) {
      waiter.needs.remove(this);
      return false;
    }
    return true;
  }

  private boolean leadsTo(Run target) {
    Set<Run> seen = new HashSet<>();
    Deque<Run> next = new ArrayDeque<>(List.of(this));
    while (!next.isEmpty()) {
      Run run = next.pop();
      if (run.saver == null && seen.add(run)) {
        if (run == target) {
          return true;
        }
        next.addAll(run.needs);
      }
    }
    return false;
  }
}
