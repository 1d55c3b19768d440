package io.expiringcache.internal.eviction;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.support.WriteLock;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the entries that are reused soonest, and learns how much space to give to new ones.
 *
 * <p>New entries pass through a FIFO window, so a scan disturbs nothing else. One that is hit there
 * moves on to main, which is a CLOCK with counts up to three (as in S3-FIFO, Yang et al. 2023). A
 * hit just after the insertion is part of the same burst and does not count (as in Clock2Q+).
 *
 * <p>An evicted key is remembered with the time of its last use. If it returns, it enters main only
 * if that use was later than the last use of the entry that it would displace (as in LIRS, Jiang
 * and Zhang 2002). So a loop longer than the cache keeps a fixed part of itself cached, where LRU
 * keeps nothing of use.
 *
 * <p>A miss on a key that has only just left the window grows the window; the same for main shrinks
 * it (as in ARC, Megiddo and Modha 2003). A key that left the window long ago grows it a little if
 * LRU would have kept the key. Without that, a workload whose keys are each reused once, late,
 * would never be learnt.
 *
 * <p>In a small cache, keys that are used twice and never again would flush main faster than its
 * entries are hit. So there a key must also have been used more often than the entry that it would
 * displace (as in TinyLFU, Einziger et al. 2017). Each key that an entry turns away costs it one
 * use, so old favourites do not stay for good. The window also grows less readily.
 *
 * <p>A hit changes only its entry's mark, and once that is up to date it writes nothing. Time is
 * counted in insertions, scaled to the capacity; it wraps after thousands of turnovers of the
 * cache, which can only misjudge an entry that has been idle for that long.
 */
final class AdaptivePolicy<K> implements EvictionPolicy<K> {
  private static final int COUNT = 0b11;
  private static final int IN_MAIN = 0b100;

  /** A returning key in the window. Its time is that of its use before it was evicted. */
  private static final int RETURNED = 0b1000;

  /** How often the key has returned, and been found with hits by the clock. */
  private static final int USES_SHIFT = 4;

  private static final int USES = EvictionHistory.MAX_USES << USES_SHIFT;

  private static final int TIME_SHIFT = Integer.SIZE - EvictionHistory.TIME_BITS;
  private static final int TIME_MASK = (1 << EvictionHistory.TIME_BITS) - 1;

  // The window's size, as shares of the capacity.
  private static final double INITIAL_WINDOW = 0.02;
  private static final double MIN_WINDOW = 0.01;
  private static final double MAX_WINDOW = 0.9;

  /** The newest share of the window, in which hits do not count. */
  private static final double BURST = 0.3;

  /** What a far miss is worth beside a near one, before its distance is allowed for. */
  private static final double FAR_MISS = 0.25;

  private static final double FAR_MISS_IF_SMALL = 0.1;

  private final EntryQueue<K> window = new EntryQueue<>();
  private final EntryQueue<K> main = new EntryQueue<>();
  private long capacity;
  private int tickShift;
  private final EvictionHistory history = new EvictionHistory();

  private long windowSize;
  private long mainSize;
  private long windowTarget;
  private double exactTarget;
  private long insertions;
  private boolean hasEvicted;

  /** How many more entries the eviction in progress may move. */
  private int budget;

  // Hits read these without the lock. A stale value only dates a hit slightly early.
  private int now;
  private int burstTicks;

  /** The mark of an entry in main that a hit would not change. Most hits end at this one test. */
  private int upToDate = USES | IN_MAIN | COUNT;

  AdaptivePolicy(long capacity) {
    resize(capacity);
  }

  /** Under a limit in bytes this is called whenever the number of entries that fit changes. */
  @Override
  public void resize(long capacity) {
    double window = hasEvicted ? exactTarget / (double) this.capacity : INITIAL_WINDOW;
    this.capacity = capacity;
    // Between 1,024 and 2,048 ticks to a turnover of the cache.
    this.tickShift = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(capacity) - 11);
    history.resize(capacity, tickShift);
    // A window that was held at its least, one entry, says nothing of the right share.
    aimWindowAt((exactTarget <= 1 ? Math.min(window, INITIAL_WINDOW) : window) * capacity);
  }

  private void aimWindowAt(double size) {
    exactTarget =
        Math.max(1, Math.max(MIN_WINDOW * capacity, Math.min(size, MAX_WINDOW * capacity)));
    windowTarget = (long) exactTarget;
    burstTicks = (int) ((long) Math.ceil(BURST * windowTarget) >> tickShift);
  }

  private int age(int mark) {
    return (now - (mark >>> TIME_SHIFT)) & TIME_MASK;
  }

  @Override
  public void onHit(Entry<K> entry) {
    int mark = entry.mark;
    if ((mark | USES | IN_MAIN) != upToDate) {
      noteHit(entry, mark);
    }
  }

  private void noteHit(Entry<K> entry, int mark) {
    if ((mark & (IN_MAIN | RETURNED | COUNT)) == 0 && age(mark) < burstTicks) {
      return;
    }
    int changed =
        now << TIME_SHIFT | (mark & (USES | IN_MAIN)) | Math.min((mark & COUNT) + 1, COUNT);
    if (changed != mark) {
      entry.tryMark(mark, changed);
    }
  }

  @Override
  public void add(Entry<K> entry) {
    if ((++insertions & ((1L << tickShift) - 1)) == 0) {
      now = (now + 1) & TIME_MASK;
      upToDate = now << TIME_SHIFT | USES | IN_MAIN | COUNT;
    }
    long record = history.take(entry.hash);
    if (record == EvictionHistory.NONE) {
      entry.mark = now << TIME_SHIFT;
    } else {
      int uses = Math.min(EvictionHistory.uses(record) + 1, EvictionHistory.MAX_USES);
      entry.mark = EvictionHistory.lastUse(record) << TIME_SHIFT | uses << USES_SHIFT | RETURNED;
      learnFrom(record, age(entry.mark));
    }
    window.addLast(entry);
    windowSize++;
    if (!hasEvicted && windowSize > windowTarget) {
      promote(window.first());
    }
  }

  private void learnFrom(long record, int reuseTime) {
    double nearness = history.nearness(record);
    if (nearness >= 1) {
      aimWindowAt(exactTarget + (EvictionHistory.leftMain(record) ? (isSmall() ? -2 : -1) : 1));
    } else if (!EvictionHistory.leftMain(record)
        && !main.isEmpty()
        && reuseTime < age(main.first().mark)) {
      aimWindowAt(exactTarget + (isSmall() ? FAR_MISS_IF_SMALL : FAR_MISS) * nearness);
    }
  }

  private boolean isSmall() {
    return capacity < EvictionHistory.SMALL;
  }

  private static int uses(int mark) {
    return (mark & USES) >>> USES_SHIFT;
  }

  @Override
  public void remove(Entry<K> entry) {
    entry.unlink();
    if ((entry.mark & IN_MAIN) == 0) {
      windowSize--;
    } else {
      mainSize--;
    }
  }

  @Override
  public Entry<K> victim(@Nullable Entry<K> spared) {
    hasEvicted = true;
    budget = WriteLock.BATCH;
    while (!window.isEmpty() && (windowSize >= windowTarget || main.isEmpty())) {
      Entry<K> candidate = window.first();
      if (candidate != spared && (budget-- <= 0 || !deservesMain(candidate.mark))) {
        history.add(candidate.hash, lastUse(candidate.mark), uses(candidate.mark), false);
        return candidate;
      }
      promote(candidate);
    }
    Entry<K> victim = nextInMain();
    if (victim == spared) {
      main.moveToEnd(victim);
      victim = mainSize > 1 ? main.first() : window.first();
    }
    int mark = victim.mark;
    history.add(victim.hash, lastUse(mark), uses(mark), (mark & IN_MAIN) != 0);
    return victim;
  }

  private boolean deservesMain(int mark) {
    if ((mark & (RETURNED | COUNT)) == 0) {
      return false;
    } else if (main.isEmpty() || mainSize < capacity - windowTarget) {
      return true;
    }
    boolean soonEnough = (mark & COUNT) > 0 || age(mark) < age(nextInMain().mark);
    return soonEnough && (!isSmall() || outdoes(mark, nextInMain()));
  }

  private boolean outdoes(int mark, Entry<K> resident) {
    if (uses(mark) + 2 * (mark & COUNT) > uses(resident.mark)) {
      return true;
    }
    resident.mark -= 1 << USES_SHIFT;
    main.moveToEnd(resident);
    return false;
  }

  /** A returned entry's mark has no space for its insertion, which was one window ago. */
  private int lastUse(int mark) {
    return (mark & RETURNED) == 0
        ? mark >>> TIME_SHIFT
        : (now - (int) (windowSize >> tickShift)) & TIME_MASK;
  }

  private void promote(Entry<K> entry) {
    entry.mark = lastUse(entry.mark) << TIME_SHIFT | (entry.mark & USES) | IN_MAIN;
    main.moveToEnd(entry);
    windowSize--;
    mainSize++;
  }

  /** Turns the clock to an entry without hits, or as far as one batch allows. */
  private Entry<K> nextInMain() {
    Entry<K> entry = main.first();
    while (budget > 0 && (entry.mark & COUNT) > 0) {
      budget--;
      entry.mark += (entry.mark & USES) == USES ? -1 : (1 << USES_SHIFT) - 1;
      main.moveToEnd(entry);
      entry = main.first();
    }
    return entry;
  }
}
