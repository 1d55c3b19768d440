package io.expiringcache.internal.expiry;

import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.IdleEntry;
import io.expiringcache.internal.entry.OverwritableEntry;
import io.expiringcache.internal.entry.QueuedEntry;
import io.expiringcache.internal.entry.RefreshEntry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.TimedEntry;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The one place that decides how long an entry lives, and whether it still does. */
public final class ExpiryPolicy {
  private static final long NEVER = Ttl.FOREVER.toNanos();
  private static final long FIRST_BACKOFF = TimeUnit.SECONDS.toNanos(1);
  private static final int MAX_DOUBLINGS = 8;

  /** A key that is put twice within this time is likely to be put again. */
  private static final long OFTEN = TimeUnit.SECONDS.toNanos(1);

  private final Ticker ticker;

  /** May lag. Writes and sweeps never use it, so a lag cannot shorten a TTL. */
  private final Ticker hitTicker;

  private final long timeToIdle;
  private final long refreshAfter;
  private final long staleIfError;
  private final double jitter;
  private volatile Ttl usualTtl;

  public ExpiryPolicy(Ticker ticker, Ticker hitTicker, Lifetimes lifetimes) {
    this.ticker = ticker;
    this.hitTicker = hitTicker;
    this.usualTtl = lifetimes.ttl();
    this.timeToIdle = lifetimes.timeToIdle().toNanos();
    this.refreshAfter = lifetimes.refreshAfter().toNanos();
    this.staleIfError = lifetimes.staleIfError().toNanos();
    this.jitter = lifetimes.jitter();
  }

  static boolean hasPassed(long time, long now) {
    return now - time >= 0;
  }

  public long now() {
    return ticker.read();
  }

  public Ttl usualTtl() {
    return usualTtl;
  }

  /** Entries that are already saved keep their deadlines. */
  public void changeUsualTtl(Ttl ttl) {
    usualTtl = ttl;
  }

  public Ttl timeToIdle() {
    return Ttl.of(Duration.ofNanos(timeToIdle));
  }

  /** Only ever shortens, so that the TTL stays an upper bound. */
  public Ttl jittered(Ttl ttl) {
    if (jitter == 0 || ttl.isForever()) {
      return ttl;
    }
    long cut = (long) (jitter * ThreadLocalRandom.current().nextDouble() * (double) ttl.toNanos());
    return Ttl.of(Duration.ofNanos(Math.max(0, ttl.toNanos() - cut)));
  }

  /** Makes the smallest entry that can hold what this cache needs to know of it. */
  public <K> Entry<K> newEntry(K key, Object held, Ttl ttl, long savedAt, ExpiryIndex<K> index) {
    long deadline = savedAt + ttl.toNanos();
    if (refreshAfter != NEVER) {
      boolean endless = ttl.isForever() && timeToIdle == NEVER;
      return new RefreshEntry<>(
          key, held, deadline, savedAt + timeToIdle, savedAt + refreshAfter, endless);
    } else if (timeToIdle != NEVER) {
      return new IdleEntry<>(key, held, deadline, savedAt + timeToIdle);
    } else if (ttl.isForever()) {
      return new Entry<>(key, held);
    }
    // A longer TTL at the end of the queue would shut out all the usual ones after it.
    return ttl.compareTo(usualTtl) <= 0 && index.canQueue(deadline)
        ? new QueuedEntry<>(key, held, deadline)
        : new SlottedEntry<>(key, held, deadline);
  }

  /** Makes an entry that later puts can change in place, if that seems worth its larger size. */
  public <K> @Nullable Entry<K> newOverwritableEntry(Entry<K> old, Object held, Ttl ttl, long now) {
    if (!(old instanceof TimedEntry<K> timed) || old instanceof IdleEntry<K> || ttl.isForever()) {
      return null;
    }
    long deadline = now + ttl.toNanos();
    long extension = deadline - timed.deadline;
    return extension >= 0 && extension < OFTEN
        ? new OverwritableEntry<>(old.key, held, deadline)
        : null;
  }

  /** See {@link OverwritableEntry#tryOverwrite}. */
  public @Nullable Object tryOverwrite(OverwritableEntry<?> entry, Object held, Ttl ttl) {
    long now = now();
    return ttl.isForever() ? null : entry.tryOverwrite(held, now + ttl.toNanos(), now);
  }

  public static boolean isExpired(Entry<?> entry, long now) {
    return entry instanceof TimedEntry<?> timed && hasPassed(timed.expiresAt(), now);
  }

  /** Whether a value that was saved elsewhere has expired. */
  public static boolean hasOutlived(long savedAt, Ttl ttl, long now) {
    return !ttl.isForever() && hasPassed(savedAt + ttl.toNanos(), now);
  }

  public boolean keepsStaleValues() {
    return staleIfError != 0;
  }

  /** What had expired by the returned time is of no more use, even to a failing loader. */
  public long spentBefore(long now) {
    return now - staleIfError;
  }

  /** Whether an entry has expired, but may still be the fallback for a failed load. */
  public boolean isStale(Entry<?> entry, long now) {
    return isExpired(entry, now) && !isExpired(entry, spentBefore(now));
  }

  /** Returns whether a read may have this entry, and if so restarts its idle time. */
  private boolean admitsRead(Entry<?> entry) {
    if (!(entry instanceof TimedEntry<?> timed)) {
      return true;
    }
    long now = hitTicker.read();
    if (timeToIdle == NEVER) {
      return !hasPassed(timed.deadline, now);
    } else if (hasPassed(timed.expiresAt(), now)) {
      return false;
    }
    ((IdleEntry<?>) entry).keepUntil(now + timeToIdle);
    return true;
  }

  /**
   * Returns what the entry holds if {@link #admitsRead}. Reading the clock stalls the processor, so
   * that comes last. If the deadline seems to have passed, a put may just have moved it.
   */
  public @Nullable Object heldIfLive(Entry<?> entry) {
    if (timeToIdle == NEVER && entry instanceof TimedEntry<?> timed) {
      long deadline = timed.deadline;
      Object held = entry.held;
      if (!hasPassed(deadline, hitTicker.read())) {
        return held;
      }
    }
    return admitsRead(entry) ? entry.held : null;
  }

  /** Whether the entry is due for a refresh, or one has begun and may yet succeed. */
  public boolean awaitsRefresh(RefreshEntry<?> entry) {
    return hasPassed(entry.refreshAt, hitTicker.read());
  }

  /** Returns true to one caller only, once the entry is due for a refresh. */
  public boolean winsRefresh(RefreshEntry<?> entry) {
    if (!awaitsRefresh(entry) || !entry.tryBeginRefresh()) {
      return false;
    }
    // A whole refresh may have begun and failed in between.
    boolean due = awaitsRefresh(entry);
    entry.refreshing = due;
    return due;
  }

  /**
   * After a failed refresh, waits 1 s, 2 s and so on to 256 s, but no longer than for the first.
   */
  public void backOff(RefreshEntry<?> entry) {
    long wait = Math.min(FIRST_BACKOFF << entry.failures, refreshAfter);
    entry.failures = (byte) Math.min(entry.failures + 1, MAX_DOUBLINGS);
    entry.refreshAt = now() + wait;
    entry.refreshing = false;
  }

  public Optional<Ttl> remaining(Entry<?> entry) {
    if (!(entry instanceof TimedEntry<?> timed)
        || (entry instanceof RefreshEntry<?> refreshed && refreshed.endless)) {
      return Optional.of(Ttl.FOREVER);
    }
    long left = timed.expiresAt() - now();
    return left > 0 ? Optional.of(Ttl.of(Duration.ofNanos(left))) : Optional.empty();
  }
}
