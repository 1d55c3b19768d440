package io.expiringcache.internal.stats;

import io.expiringcache.CacheStats;
import io.expiringcache.RemovalCause;
import java.time.Duration;

/** The counts at one moment. */
final class Snapshot implements CacheStats {
  private final long hits;
  private final long puts;
  private final long[] removals;
  private final long[] events;
  private final long[] nanos;

  Snapshot(long hits, long puts, long[] removals, long[] events, long[] nanos) {
    this.hits = hits;
    this.puts = puts;
    this.removals = removals;
    this.events = events;
    this.nanos = nanos;
  }

  private long count(Event event) {
    return events[Counters.index(event)];
  }

  private Duration time(Event event) {
    return Duration.ofNanos(nanos[Counters.index(event)]);
  }

  @Override
  public long hits() {
    return hits;
  }

  @Override
  public long misses() {
    return count(Event.MISS);
  }

  @Override
  public long puts() {
    return puts;
  }

  @Override
  public long removals(RemovalCause cause) {
    return removals[Counters.index(cause)];
  }

  @Override
  public long loads() {
    return count(Event.LOAD);
  }

  @Override
  public Duration loadTime() {
    return time(Event.LOAD);
  }

  @Override
  public long loadFailures() {
    return count(Event.LOAD_FAILURE);
  }

  @Override
  public Duration loadFailureTime() {
    return time(Event.LOAD_FAILURE);
  }

  @Override
  public long refreshes() {
    return count(Event.REFRESH);
  }

  @Override
  public long refreshFailures() {
    return count(Event.REFRESH_FAILURE);
  }

  @Override
  public long staleHits() {
    return count(Event.STALE_HIT);
  }

  @Override
  public long storeFailures() {
    return count(Event.STORE_FAILURE);
  }

  @Override
  public long unreadableRecords() {
    return count(Event.STORE_UNREADABLE);
  }

  @Override
  public long unstorableEntries() {
    return count(Event.STORE_REFUSAL);
  }

  @Override
  public long sweeps() {
    return count(Event.SWEEP);
  }

  @Override
  public Duration sweepTime() {
    return time(Event.SWEEP);
  }

  @Override
  public long listenerFailures() {
    return count(Event.LISTENER_FAILURE);
  }

  @Override
  public String toString() {
    return "CacheStats[hits=%d, misses=%d, puts=%d, loads=%d, evicted=%d, expired=%d]"
        .formatted(
            hits,
            misses(),
            puts,
            loads(),
            removals(RemovalCause.EVICTED),
            removals(RemovalCause.EXPIRED));
  }
}
