package io.expiringcache.internal.expiry;

import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.IdleEntry;
import io.expiringcache.internal.entry.QueuedEntry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.TimedEntry;
import java.time.Duration;
import java.util.Optional;

/** The one place that decides how long an entry lives, and whether it still does. */
public final class Freshness {
  private static final long NEVER = Ttl.FOREVER.toNanos();

  private final Ticker ticker;

  /** May lag. Writes and sweeps never use it, so a lag cannot shorten a TTL. */
  private final Ticker hitTicker;

  private final Ttl usualTtl;
  private final long timeToIdle;

  public Freshness(Ticker ticker, Ticker hitTicker, Ttl usualTtl, Ttl timeToIdle) {
    this.hitTicker = hitTicker;
    this.ticker = ticker;
    this.usualTtl = usualTtl;
    this.timeToIdle = timeToIdle.toNanos();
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

  /** Makes the smallest entry that can hold what this cache needs to know of it. */
  public <K> Entry<K> newEntry(K key, Object held, Ttl ttl, long now, ExpiryIndex<K> index) {
    long deadline = now + ttl.toNanos();
    if (timeToIdle != NEVER) {
      return new IdleEntry<>(key, held, deadline, now + timeToIdle);
    } else if (ttl.isForever()) {
      return new Entry<>(key, held);
    }
    // A longer TTL at the end of the queue would shut out all the usual ones after it.
    return ttl.compareTo(usualTtl) <= 0 && index.canQueue(deadline)
        ? new QueuedEntry<>(key, held, deadline)
        : new SlottedEntry<>(key, held, deadline);
  }

  public static boolean isExpired(Entry<?> entry, long now) {
    return entry instanceof TimedEntry<?> timed && hasPassed(timed.expiresAt(), now);
  }

  /** Returns whether a read may have this entry, and if so restarts its idle time. */
  public boolean admitsRead(Entry<?> entry) {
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

  public Optional<Ttl> remaining(Entry<?> entry) {
    if (!(entry instanceof TimedEntry<?> timed)) {
      return Optional.of(Ttl.FOREVER);
    }
    long left = timed.expiresAt() - now();
    return left > 0 ? Optional.of(Ttl.of(Duration.ofNanos(left))) : Optional.empty();
  }
}
