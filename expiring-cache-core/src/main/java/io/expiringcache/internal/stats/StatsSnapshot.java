package io.expiringcache.internal.stats;

import io.expiringcache.CacheStats;
import io.expiringcache.RemovalCause;
import java.time.Duration;

/** The counts at one moment. */
final class StatsSnapshot implements CacheStats {
  private final long hits;
  private final long puts;
  private final long[] removals;
  private final long[] events;
  private final long[] nanos;

  StatsSnapshot(long hits, long puts, long[] removals, long[] events, long[] nanos) {
    this.hits = hits;
    this.puts = puts;
    this.removals = removals;
    this.events = events;
    this.nanos = nanos;
  }

  private long count(StatsEvent event) {
    return events[StatsCounter.index(event)];
  }

  private Duration time(StatsEvent event) {
    return Duration.ofNanos(nanos[StatsCounter.index(event)]);
  }

  @Override
  public long hits() {
    return hits;
  }

  @Override
  public long misses() {
    return count(StatsEvent.MISS);
  }

  @Override
  public long puts() {
    return puts;
  }

  @Override
  public long removals(RemovalCause cause) {
    return removals[StatsCounter.index(cause)];
  }

  @Override
  public long loads() {
    return count(StatsEvent.LOAD);
  }

  @Override
  public Duration loadTime() {
    return time(StatsEvent.LOAD);
  }

  @Override
  public long loadFailures() {
    return count(StatsEvent.LOAD_FAILURE);
  }

  @Override
  public Duration loadFailureTime() {
    return time(StatsEvent.LOAD_FAILURE);
  }

  @Override
  public long refreshes() {
    return count(StatsEvent.REFRESH);
  }

  @Override
  public long refreshFailures() {
    return count(StatsEvent.REFRESH_FAILURE);
  }

  @Override
  public long staleHits() {
    return count(StatsEvent.STALE_HIT);
  }

  @Override
  public long slowLoadStaleHits() {
    return count(StatsEvent.SLOW_LOAD);
  }

  @Override
  public long waitTimeouts() {
    return count(StatsEvent.WAIT_TIMEOUT);
  }

  @Override
  public long storeFailures() {
    return count(StatsEvent.STORE_FAILURE);
  }

  @Override
  public long unreadableRecords() {
    return count(StatsEvent.STORE_UNREADABLE);
  }

  @Override
  public long unstorableEntries() {
    return count(StatsEvent.STORE_REFUSAL);
  }

  @Override
  public long memoryDrops() {
    return count(StatsEvent.STORE_DROP);
  }

  @Override
  public long storePurges() {
    return count(StatsEvent.STORE_PURGE);
  }

  @Override
  public long oversizedEntries() {
    return count(StatsEvent.OVERSIZED);
  }

  @Override
  public long sweeps() {
    return count(StatsEvent.SWEEP);
  }

  @Override
  public Duration sweepTime() {
    return time(StatsEvent.SWEEP);
  }

  @Override
  public long listenerFailures() {
    return count(StatsEvent.LISTENER_FAILURE);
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
