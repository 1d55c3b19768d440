package io.expiringcache.internal.stats;

import io.expiringcache.internal.support.Handles;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.Arrays;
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
final class StripedCounter {
  private static final int CELLS = 64;
  private static final Cell UNOWNED = new Cell(-1);

  private final Cell[] cells = new Cell[CELLS];
  private final Map<Integer, WeakReference<Thread>> owners = new HashMap<>();
  private final ReentrantLock lock = new ReentrantLock();
  private final LongAdder shared = new LongAdder();

  StripedCounter() {
    Arrays.fill(cells, UNOWNED);
  }

  void increment() {
    long id = Thread.currentThread().getId();
    Cell cell = cells[(int) id & (cells.length - 1)];
    if (cell.owner == id) {
      Cell.COUNT.setOpaque(cell, cell.count + 1);
    } else {
      incrementShared();
    }
  }

  /** It takes no arguments, which every hit would otherwise have to keep on its stack. */
  private void incrementShared() {
    shared.increment();
    long id = Thread.currentThread().getId();
    int index = (int) id & (CELLS - 1);
    if (cells[index] == UNOWNED) {
      tryToOwn(index, id);
    }
  }

  private void tryToOwn(int index, long id) {
    if (lock.tryLock()) {
      try {
        if (cells[index] == UNOWNED) {
          owners.put(index, new WeakReference<>(Thread.currentThread()));
          cells[index] = new Cell(id);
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
      cells[index] = UNOWNED;
    }
    return ended;
  }

  private long count(int index) {
    return (long) Cell.COUNT.getOpaque(cells[index]);
  }

  /** The unused fields give the two in the middle a cache line to themselves. */
  @SuppressWarnings("unused")
  private static final class Cell {
    static final VarHandle COUNT = Handles.field(MethodHandles.lookup(), "count", long.class);

    long before1;
    long before2;
    long before3;
    long before4;
    long before5;
    long before6;
    final long owner;
    long count;
    long after1;
    long after2;
    long after3;
    long after4;
    long after5;
    long after6;
    long after7;

    Cell(long owner) {
      this.owner = owner;
    }
  }
}
