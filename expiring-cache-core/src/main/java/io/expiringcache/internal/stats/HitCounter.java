package io.expiringcache.internal.stats;

import static java.util.Objects.requireNonNull;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * An exact count that costs most threads no atomic instruction, which would be a third of a hit.
 *
 * <p>A thread's id names a cell. The first thread to come owns it, and as its only writer can add
 * plainly. Threads that find their cell taken share a LongAdder. The cells of threads that have
 * ended are freed whenever the count is read.
 */
final class HitCounter {
  private static final int CELLS = 64;
  private static final VarHandle COUNT = MethodHandles.arrayElementVarHandle(long[].class);

  // A cell is an array, so that the two longs in its middle have a cache line to themselves.
  private static final int CELL_LENGTH = 16;
  private static final int OWNER_AT = 7;
  private static final int COUNT_AT = 8;

  private final long[] @Nullable [] cells = new long[CELLS][];
  private final Map<Integer, WeakReference<Thread>> owners = new HashMap<>();
  private final ReentrantLock lock = new ReentrantLock();
  private final LongAdder shared = new LongAdder();

  void increment() {
    long id = Thread.currentThread().getId();
    int index = (int) id & (CELLS - 1);
    long[] cell = cells[index];
    if (cell != null && cell[OWNER_AT] == id) {
      COUNT.setOpaque(cell, COUNT_AT, cell[COUNT_AT] + 1);
    } else {
      shared.increment();
      if (cell == null) {
        tryToOwn(index, id);
      }
    }
  }

  private void tryToOwn(int index, long id) {
    if (lock.tryLock()) {
      try {
        if (cells[index] == null) {
          long[] cell = new long[CELL_LENGTH];
          cell[OWNER_AT] = id;
          owners.put(index, new WeakReference<>(Thread.currentThread()));
          cells[index] = cell;
        }
      } finally {
        lock.unlock();
      }
    }
  }

  long sum() {
    lock.lock();
    try {
      owners.entrySet().removeIf(owner -> freeIfEnded(owner.getKey(), owner.getValue().get()));
      return shared.sum() + owners.keySet().stream().mapToLong(this::count).sum();
    } finally {
      lock.unlock();
    }
  }

  private boolean freeIfEnded(int index, @Nullable Thread owner) {
    boolean ended = owner == null || !owner.isAlive();
    if (ended) {
      shared.add(count(index));
      cells[index] = null;
    }
    return ended;
  }

  private long count(int index) {
    return (long) COUNT.getOpaque(requireNonNull(cells[index]), COUNT_AT);
  }
}
