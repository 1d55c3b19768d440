package io.expiringcache.internal.loading;

import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.support.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/**
 * Work that others can wait for, a load or a compute, and the work that it waits for itself.
 *
 * <p>Those waits form a graph across threads and caches. One that closes a ring would never end, so
 * it is refused. Each wait is recorded before the graph is searched: of two threads that close a
 * ring at the same moment, at least one sees it. A wait is recorded for every node in the waiter's
 * scope, so that a load which waits for nobody records nothing.
 */
class WaitGraphNode extends LoadScope {
  private static final VarHandle FINISHER =
      Handles.field(MethodHandles.lookup(), "finisher", Thread.class);

  private volatile @Nullable Set<Edge> edges;

  /** The thread that saves the results, once the work has ended. */
  @SuppressWarnings("UnusedVariable") // Written through its handle.
  private volatile @Nullable Thread finisher;

  WaitGraphNode(@Nullable LoadScope outer) {
    super(outer);
  }

  /** Returns true to the first caller only. */
  final boolean finish() {
    end();
    return FINISHER.compareAndSet(this, null, Thread.currentThread());
  }

  final boolean isFinished() {
    return finisher != null;
  }

  final boolean isFinishingOnThisThread() {
    return finisher == Thread.currentThread();
  }

  /** Records a wait for this node. Returns what erases it, or null if it would never end. */
  final @Nullable Runnable recordWait(@Nullable LoadScope waiter) {
    List<WaitGraphNode> held = new ArrayList<>();
    for (LoadScope scope = waiter; scope != null; scope = scope.outer()) {
      if (scope instanceof WaitGraphNode node && !node.isFinished()) {
        held.add(node);
      }
    }
    if (held.isEmpty()) {
      return () -> {};
    }
    Edge edge = new Edge(held.get(0), this);
    held.forEach(node -> node.ownEdges().add(edge));
    Runnable erase = () -> held.forEach(node -> node.ownEdges().remove(edge));
    if (leadsTo(edge)) {
      erase.run();
      return null;
    }
    return erase;
  }

  /**
   * Returns an executor for this node's task. The given one may run that in the middle of other
   * work, as a full pool does on its caller's thread, and that work then waits for this node.
   */
  final Executor watchedOn(Executor executor) {
    return task -> {
      Runnable watched =
          () -> {
            Runnable eraseWait = recordWait(LoadScope.current());
            try {
              task.run();
            } finally {
              if (eraseWait != null) {
                eraseWait.run();
              }
            }
          };
      executor.execute(
          task instanceof Loader.Decorated ? (Loader.Decorated) watched::run : watched);
    };
  }

  private synchronized Set<Edge> ownEdges() {
    Set<Edge> own = edges;
    if (own == null) {
      own = ConcurrentHashMap.newKeySet();
      edges = own;
    }
    return own;
  }

  private boolean leadsTo(Edge closing) {
    Set<WaitGraphNode> seen = new HashSet<>();
    Deque<WaitGraphNode> next = new ArrayDeque<>(List.of(this));
    while (!next.isEmpty()) {
      WaitGraphNode node = next.pop();
      Set<Edge> own = node.edges;
      if (own != null && !node.isFinished() && seen.add(node)) {
        if (own.contains(closing)) {
          return true;
        }
        own.stream().filter(edge -> !edge.from.isFinished()).forEach(edge -> next.add(edge.to));
      }
    }
    return false;
  }

  /** Not a record: two waits of one node for another are two edges. */
  private static final class Edge {
    final WaitGraphNode from;
    final WaitGraphNode to;

    Edge(WaitGraphNode from, WaitGraphNode to) {
      this.from = from;
      this.to = to;
    }
  }
}
