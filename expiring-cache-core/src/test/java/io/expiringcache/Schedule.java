package io.expiringcache;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * One interleaving of racing actions, which can be stopped wherever they call {@link #step}.
 *
 * <p>One action takes so many steps, and a second so many. Any third then runs to its end, and then
 * the first two do. {@link #explore} tries every such order and every pair of counts.
 */
final class Schedule {
  private static final ThreadLocal<Semaphore> STEPS = new ThreadLocal<>();

  private final int order;
  private final int[] counts;
  private final boolean[] ended = new boolean[2];

  private Schedule(int order, int... counts) {
    this.order = order;
    this.counts = counts;
  }

  static void explore(Consumer<Schedule> scenario) {
    for (int order = 0; order < 6; order++) {
      boolean firstEnded = false;
      for (int first = 0; !firstEnded; first++) {
        boolean secondEnded = false;
        for (int second = 0; !secondEnded; second++) {
          Schedule schedule = new Schedule(order, first, second);
          try {
            scenario.accept(schedule);
          } catch (AssertionError e) {
            throw new AssertionError(
                "Order %d, after %d and %d steps".formatted(order, first, second), e);
          }
          firstEnded = schedule.ended[0];
          secondEnded = schedule.ended[1];
        }
      }
    }
  }

  static void step() {
    if (STEPS.get() != null) {
      STEPS.get().acquireUninterruptibly();
    }
  }

  void race(Runnable... actions) {
    List<Actor> actors = new ArrayList<>(Stream.of(actions).map(Actor::new).toList());
    Collections.rotate(actors, order);
    if (order >= 3) {
      Collections.swap(actors, 0, actors.size() - 1);
    }
    for (int i = 0; i < 2; i++) {
      ended[i] = !actors.get(i).advance(counts[i]);
    }
    Collections.rotate(actors, -2);
    actors.forEach(actor -> actor.advance(Integer.MAX_VALUE / 2));
    actors.forEach(actor -> actor.caller.result());
  }

  private static final class Actor {
    final Semaphore steps = new Semaphore(0);
    final Caller<Object> caller;

    Actor(Runnable action) {
      caller =
          new Caller<>(
              Executors.callable(
                  () -> {
                    STEPS.set(steps);
                    step();
                    action.run();
                  }));
    }

    /** Returns false if it ends, or has to wait for another actor, before its steps are used up. */
    boolean advance(int count) {
      steps.release(count);
      while (true) {
        Thread.State state = caller.thread.getState();
        Object blocker = LockSupport.getBlocker(caller.thread);
        if (state == Thread.State.TERMINATED) {
          return false;
        } else if (state == Thread.State.WAITING && blocker != null) {
          if (!blocker.getClass().getName().contains("Semaphore")) {
            return false;
          } else if (steps.availablePermits() == 0
              && steps.hasQueuedThreads()
              && caller.thread.getState() == state) {
            return true;
          }
        }
        Thread.yield();
      }
    }
  }
}
