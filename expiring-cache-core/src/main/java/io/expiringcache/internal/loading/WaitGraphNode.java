package io.expiringcache.internal.loading;

import io.expiringcache.internal.spi.Loader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A call of a loader, and the other calls that it waits for.
 *
 * <p>Those waits form a graph across threads and caches. One that closes a ring would never end, so
 * it is refused. Each wait is recorded before the graph is searched: of two threads that close a
 * ring at the same moment, at least one sees it. A wait is also recorded for the calls further out
 * on its thread, so that a load which waits for nobody records nothing.
 */
abstract class WaitGraphNode {
  private static final ThreadLocal<@Nullable WaitGraphNode> CURRENT = new ThreadLocal<>();

  private @Nullable WaitGraphNode outer;

  /** Made on first use, by the thread that is inside the loader. */
  private volatile @Nullable Set<Wait> waits;

  /** The thread that saves the results, once the loader has ended. */
  private volatile @Nullable Thread saver;

  /** Set if the caller's thread left without ending its loads. */
  volatile boolean broken;

  final boolean isSavingOnThisThread() {
    return saver == Thread.currentThread();
  }

  /** Calls a loader, so that what it waits for on this thread is put down to this call. */
  final <K, V> CompletionStage<? extends Function<? super K, ? extends @Nullable V>> callAsCurrent(
      Loader<K, V> loader, Iterable<K> keys) throws Exception {
    outer = CURRENT.get();
    CURRENT.set(this);
    try {
      return loader.load(keys);
    } finally {
      CURRENT.set(outer);
      outer = null;
    }
  }

  final void finish() {
    saver = Thread.currentThread();
    if (waits != null) {
      waits = null;
    }
  }

  /** Records that this thread is to wait for this call, and returns false if it would never end. */
  final boolean canBeAwaited() {
    WaitGraphNode waiter = CURRENT.get();
    if (waiter == null || saver != null) {
      return true;
    }
    Wait wait = new Wait(waiter, this);
    waiter.withOuterCalls().forEach(call -> call.ownWaits().add(wait));
    if (leadsTo(wait)) {
      waiter.withOuterCalls().forEach(call -> call.ownWaits().remove(wait));
      return false;
    }
    return true;
  }

  private Stream<WaitGraphNode> withOuterCalls() {
    return Stream.iterate(this, Objects::nonNull, call -> call.outer);
  }

  private Set<Wait> ownWaits() {
    Set<Wait> own = waits;
    if (own == null) {
      own = ConcurrentHashMap.newKeySet();
      waits = own;
    }
    return own;
  }

  private boolean leadsTo(Wait closing) {
    Set<WaitGraphNode> seen = new HashSet<>();
    Deque<WaitGraphNode> next = new ArrayDeque<>(List.of(this));
    while (!next.isEmpty()) {
      WaitGraphNode call = next.pop();
      Set<Wait> own = call.waits;
      if (own != null && call.saver == null && seen.add(call)) {
        if (own.contains(closing)) {
          return true;
        }
        own.stream().filter(wait -> wait.waiter.saver == null).map(Wait::target).forEach(next::add);
      }
    }
    return false;
  }

  private record Wait(WaitGraphNode waiter, WaitGraphNode target) {}
}
