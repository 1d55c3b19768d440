package io.expiringcache;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.Blueprint;
import io.expiringcache.internal.DefaultCache;
import io.expiringcache.internal.eviction.Policy;
import io.expiringcache.internal.support.Checks;
import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;

/**
 * Sets up an {@link ExpiringCache}. Not thread-safe. A wrong value is refused at once, with an
 * {@link IllegalArgumentException}.
 *
 * @param <K> the type of keys
 * @param <V> the type of values
 */
public final class CacheBuilder<K, V> {
  private final Blueprint<K, V> blueprint = new Blueprint<>();

  CacheBuilder() {}

  /** Names the cache in logs and metrics. */
  public CacheBuilder<K, V> name(String name) {
    Checks.that(!name.isBlank(), "A cache's name must not be blank");
    blueprint.name = name;
    return this;
  }

  /** Sets how long an entry lives after it is saved. The default is five minutes. */
  public CacheBuilder<K, V> ttl(Ttl ttl) {
    blueprint.ttl = requireNonNull(ttl, "ttl");
    return this;
  }

  /** Sets the TTL as a duration. See {@link Ttl#of}. */
  public CacheBuilder<K, V> ttl(Duration ttl) {
    return ttl(Ttl.of(ttl));
  }

  /** Also expires an entry that is not read or written for this long. The TTL still applies. */
  public CacheBuilder<K, V> timeToIdle(Duration timeToIdle) {
    blueprint.timeToIdle = Ttl.of(Checks.positive(timeToIdle, "timeToIdle"));
    return this;
  }

  /** Bounds the number of entries. The default is 10,000. Memory is taken as the cache fills. */
  public CacheBuilder<K, V> maxEntries(long maxEntries) {
    Checks.that(maxEntries > 0, "maxEntries must be at least 1, but is " + maxEntries);
    blueprint.maxEntries = maxEntries;
    return this;
  }

  /** Lifts the bound on the number of entries. */
  public CacheBuilder<K, V> unbounded() {
    return maxEntries(Policy.UNBOUNDED);
  }

  /** Chooses which entry leaves a full cache. The default is {@link Eviction#ADAPTIVE}. */
  public CacheBuilder<K, V> eviction(Eviction eviction) {
    blueprint.eviction = requireNonNull(eviction, "eviction");
    return this;
  }

  /** Lets the garbage collector take values when memory is short. A collected value is a miss. */
  public CacheBuilder<K, V> softValues(boolean softValues) {
    blueprint.softValues = softValues;
    return this;
  }

  /** Chooses how expired entries are found. The default is {@link SweepStrategy#deadline}. */
  public CacheBuilder<K, V> sweepStrategy(SweepStrategy strategy) {
    blueprint.sweepStrategy = requireNonNull(strategy, "strategy");
    return this;
  }

  /**
   * Sweeps on the given scheduler until the cache is closed. The cache does not shut it down.
   * Without a scheduler, expired entries are freed as the cache is used, or by {@link
   * ExpiringCache#sweep}.
   */
  public CacheBuilder<K, V> scheduler(ScheduledExecutorService scheduler, Duration interval) {
    blueprint.sweepInterval = Ttl.of(Checks.positive(interval, "interval"));
    blueprint.scheduler = requireNonNull(scheduler, "scheduler");
    return this;
  }

  /** Sets the source of time, usually to a {@link ManualTicker}. It overrides a coarse clock. */
  public CacheBuilder<K, V> ticker(Ticker ticker) {
    blueprint.ticker = requireNonNull(ticker, "ticker");
    return hitTicker(ticker);
  }

  CacheBuilder<K, V> hitTicker(Ticker ticker) {
    blueprint.hitTicker = ticker;
    return this;
  }

  /** Adds a listener. Listeners are called in the order in which they were added. */
  public CacheBuilder<K, V> removalListener(RemovalListener<? super K, ? super V> listener) {
    blueprint.listeners.add(requireNonNull(listener, "listener"));
    return this;
  }

  /** Builds a cache. Later changes to this builder do not affect it. */
  public ExpiringCache<K, V> build() {
    return new DefaultCache<>(blueprint);
  }
}
