package io.expiringcache.internal.eviction;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.support.WriteLock;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * A policy in which a hit moves its entry.
 *
 * <p>Moving takes the lock, which keeps the order exact for as long as callers do not collide. When
 * they do, hits stop queueing for the lock and only flag their entry, as in CLOCK; the move is made
 * up when a flagged entry is about to be evicted. Exact order resumes at the next write, or after
 * some hundreds of hits.
 */
abstract class ReorderingPolicy<K> implements EvictionPolicy<K> {
  /**
   * The bit of an entry's mark that stands for a hit not yet applied. The rest is the subclass's.
   */
  static final int FLAGGED = 1 << 31;

  private static final int MEAN_HITS_UNTIL_RETRY = 1024;

  private final WriteLock lock;
  private volatile boolean contended;

  volatile long capacity;

  ReorderingPolicy(long capacity, WriteLock lock) {
    this.capacity = capacity;
    this.lock = lock;
  }

  @Override
  public final void resize(long capacity) {
    this.capacity = capacity;
  }

  /** Gives a new entry its place. */
  abstract void admit(Entry<K> entry);

  /** Moves an entry for one use. */
  abstract void use(Entry<K> entry);

  /** The entry that is next in line, flagged or not. */
  abstract Entry<K> firstBut(@Nullable Entry<K> spared);

  @Override
  public final void onHit(Entry<K> entry) {
    if (capacity == UNBOUNDED) {
      return;
    }
    if (contended) {
      flag(entry);
      if (ThreadLocalRandom.current().nextInt(MEAN_HITS_UNTIL_RETRY) == 0) {
        contended = false;
      }
    } else if (lock.lockUnlessContended()) {
      try {
        if (entry.isLinked()) {
          useAndUnflag(entry);
        }
      } finally {
        lock.unlock();
      }
    } else {
      contended = true;
      flag(entry);
    }
  }

  private void flag(Entry<K> entry) {
    int mark = entry.mark;
    if ((mark & FLAGGED) == 0) {
      entry.tryMark(mark, mark | FLAGGED);
    }
  }

  private void useAndUnflag(Entry<K> entry) {
    entry.mark &= ~FLAGGED;
    use(entry);
  }

  @Override
  public final void add(Entry<K> entry) {
    if (contended) {
      contended = false;
    }
    admit(entry);
  }

  @Override
  public final void replace(Entry<K> old, Entry<K> entry) {
    entry.mark = old.mark;
    old.unlink();
    useAndUnflag(entry);
  }

  @Override
  public final Entry<K> victim(@Nullable Entry<K> spared) {
    Entry<K> entry = firstBut(spared);
    for (int i = 0; i < WriteLock.BATCH && (entry.mark & FLAGGED) != 0; i++) {
      useAndUnflag(entry);
      entry = firstBut(spared);
    }
    return entry;
  }
}
