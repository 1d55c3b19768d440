package io.expiringcache.internal.eviction;

import static io.expiringcache.internal.support.Hashes.mix;

import org.jspecify.annotations.Nullable;

/**
 * Remembers about twice the capacity in evicted keys, and more for a small cache, at eight bytes
 * each. It holds fingerprints and never keys; a false match, about one in 130,000 look-ups, only
 * misjudges one entry.
 *
 * <p>A key's hash picks a bucket of four records, newest first, so each bucket forgets its oldest.
 * Pages of buckets are allocated as evictions reach them: a cache that never fills pays nothing,
 * and no single write pays for the whole.
 *
 * <p>A fingerprint does not tell where its record belongs in a table of another size. So the table
 * follows the capacity only by doubling, when each bucket is copied to both of its successors, and
 * by halving, when two buckets merge.
 */
final class EvictionHistory {
  static final long NONE = 0;
  static final int TIME_BITS = 24;
  static final int MAX_USES = 15;

  /** Below this capacity, even popular keys often stay away for more than twice as long. */
  static final int SMALL = 512;

  // A record, from the top: fingerprint, place in its queue's order of eviction, number of uses,
  // queue, last use.
  private static final long LEFT_MAIN = 1L << TIME_BITS;
  private static final int USES_SHIFT = TIME_BITS + 1;
  private static final int ORDER_SHIFT = USES_SHIFT + 4;
  private static final int ORDER_MASK = (1 << 16) - 1;
  private static final int FINGERPRINT_SHIFT = ORDER_SHIFT + 16;

  private static final int WAYS = 4;
  private static final int RUN_BITS = 7;
  private static final int BUCKETS_PER_PAGE = 1024;

  /** A miss is a near one if this much more space in its queue would have made it a hit. */
  private static final double RECENT = 0.1;

  /** The number of buckets before any doubling or halving. */
  private int base;

  /** Negative for halvings. */
  private int doublings;

  private int buckets;
  private int wantedBuckets;
  private int recentTicks;
  private long[] @Nullable [] pages = new long[0][];

  // Evictions in ticks, with 32 bits of fraction so that the length of a tick can change.
  private long eviction;
  private long windowEvictions;
  private long mainEvictions;

  void resize(long capacity, int tickShift) {
    long records =
        capacity < SMALL ? Math.min(16 * capacity, 2 * SMALL) : 2 * Math.min(capacity, 1 << 30);
    wantedBuckets = (int) (records / WAYS + 1);
    eviction = 1L << Math.max(0, Integer.SIZE - tickShift);
    recentTicks = (int) Math.max(1, (long) (RECENT * capacity) >> tickShift);
    if (pages.length == 0) {
      base = wantedBuckets;
      buckets = base;
    }
    while (wantedBuckets < 0.6 * buckets) {
      rescale(doublings - 1);
    }
  }

  private void rescale(int scale) {
    long[] @Nullable [] old = pages;
    int oldBuckets = buckets;
    boolean grows = scale > doublings;
    // Above the base a bucket's twin is a whole table away, and below it is its neighbour.
    boolean layered = Math.max(scale, doublings) > 0;
    doublings = scale;
    buckets = scale >= 0 ? base << scale : ((base - 1) >> -scale) + 1;
    pages = new long[(buckets - 1) / BUCKETS_PER_PAGE + 1][];
    for (int bucket = 0; bucket < buckets; bucket++) {
      int from = layered ? bucket % oldBuckets : grows ? bucket / 2 : 2 * bucket;
      int twin = layered ? bucket + buckets : from + 1;
      // Newest first, from each in turn.
      for (int way = 0; way < WAYS; way++) {
        append(bucket, recordAt(old, from, way));
        if (!grows && twin < oldBuckets) {
          append(bucket, recordAt(old, twin, way));
        }
      }
    }
  }

  private static long recordAt(long[] @Nullable [] table, int bucket, int way) {
    long[] page = table[bucket / BUCKETS_PER_PAGE];
    return page == null ? NONE : page[bucket % BUCKETS_PER_PAGE * WAYS + way];
  }

  /** Puts a record behind a bucket's others, unless it is full or has that one. */
  private void append(int bucket, long record) {
    for (int way = 0; way < WAYS && record != NONE; way++) {
      long held = recordAt(pages, bucket, way);
      if (held == NONE || held == record) {
        allocatedPage(bucket / BUCKETS_PER_PAGE)[bucket % BUCKETS_PER_PAGE * WAYS + way] = record;
        return;
      }
    }
  }

  static int lastUse(long record) {
    return (int) (record & (LEFT_MAIN - 1));
  }

  static int uses(long record) {
    return (int) (record >>> USES_SHIFT) & MAX_USES;
  }

  static boolean leftMain(long record) {
    return (record & LEFT_MAIN) != 0;
  }

  /** Returns 1 or more for a near miss, and less the longer ago the key left its queue. */
  double nearness(long record) {
    long since = order(leftMain(record)) - (record >>> ORDER_SHIFT);
    return (double) recentTicks / Math.max(1, since & ORDER_MASK);
  }

  private long order(boolean main) {
    return ((main ? mainEvictions : windowEvictions) >>> Integer.SIZE) & ORDER_MASK;
  }

  void add(int hash, int lastUse, int uses, boolean leftMain) {
    // Only now, when the cache has really grown to its new capacity.
    while (wantedBuckets > 1.5 * buckets) {
      rescale(doublings + 1);
    }
    if (leftMain) {
      mainEvictions += eviction;
    } else {
      windowEvictions += eviction;
    }
    int bucket = bucketOf(hash);
    long[] page = allocatedPage(bucket / BUCKETS_PER_PAGE);
    int start = bucket % BUCKETS_PER_PAGE * WAYS;
    for (int i = WAYS - 1; i > 0; i--) {
      page[start + i] = page[start + i - 1];
    }
    page[start] =
        fingerprint(hash) << FINGERPRINT_SHIFT
            | order(leftMain) << ORDER_SHIFT
            | (leftMain ? LEFT_MAIN : 0)
            | (long) uses << USES_SHIFT
            | lastUse;
  }

  /** Removes and returns the key's record, or returns {@link #NONE}. */
  long take(int hash) {
    int bucket = bucketOf(hash);
    long[] page = pages.length == 0 ? null : pages[bucket / BUCKETS_PER_PAGE];
    if (page == null) {
      return NONE;
    }
    long fingerprint = fingerprint(hash);
    int start = bucket % BUCKETS_PER_PAGE * WAYS;
    int last = start + WAYS - 1;
    for (int i = start; i <= last; i++) {
      long record = page[i];
      if (record >>> FINGERPRINT_SHIFT == fingerprint) {
        System.arraycopy(page, i + 1, page, i, last - i);
        page[last] = NONE;
        return record;
      }
    }
    return NONE;
  }

  private long[] allocatedPage(int number) {
    if (pages.length == 0) {
      pages = new long[(buckets - 1) / BUCKETS_PER_PAGE + 1][];
    }
    long[] page = pages[number];
    if (page == null) {
      page = new long[Math.min(buckets - number * BUCKETS_PER_PAGE, BUCKETS_PER_PAGE) * WAYS];
      pages[number] = page;
    }
    return page;
  }

  /** Neighbouring ids get neighbouring buckets, which the processor fetches ahead. */
  private int bucketOf(int hash) {
    int bucket =
        (int) (((mix(hash >>> RUN_BITS) >>> 32) * base) >>> 32) + (hash & ((1 << RUN_BITS) - 1));
    bucket = bucket < base ? bucket : bucket % base;
    return doublings <= 0
        ? bucket >> -doublings
        : bucket + base * ((int) (mix(hash) >>> 32) & ((1 << doublings) - 1));
  }

  /** Never zero, so that no key matches an empty place. */
  private static long fingerprint(int hash) {
    return Math.max(1, (mix(hash) << 32) >>> FINGERPRINT_SHIFT);
  }
}
