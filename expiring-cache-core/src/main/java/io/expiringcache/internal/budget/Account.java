package io.expiringcache.internal.budget;

import io.expiringcache.internal.stats.StatsCounter;
import io.expiringcache.internal.stats.TrafficObserver;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** One cache's part in a budget: its share, and what is known of its worth. */
public final class Account {
  /** What a miss is taken to cost in a cache that has never loaded. */
  private static final double DEFAULT_COST = 1_000_000;

  /** Keeps hits worth something under a ticker that stands still. */
  private static final double LEAST_COST = 1000;

  /** A cache that was found to be furthest over its share is not compared again so soon. */
  private static final int EVICTIONS_PER_COMPARISON = 64;

  private static final double FAST_FADE = 0.3;

  private final SharedBudget budget;
  private final StatsCounter counters;
  private final MeanCost loads = new MeanCost();
  private final MeanCost storeReads = new MeanCost();
  final BudgetedCache member;
  final ReuseProfile profile;
  volatile long share;
  private volatile double savedNanos;

  /** Guarded by the cache's lock. */
  private int evictionsUntilComparison;

  // Guarded by the budget's lock. Rates are for one step.
  private long hitsAtStep;
  private long newReads;
  private long newMisses;
  private double readRate;
  private double recentReadRate;
  private double missRate;

  Account(SharedBudget budget, BudgetedCache member, ReuseProfile profile, StatsCounter counters) {
    this.budget = budget;
    this.member = member;
    this.profile = profile;
    this.counters = counters;
  }

  public SharedBudget budget() {
    return budget;
  }

  public TrafficObserver observer() {
    return profile;
  }

  public long share() {
    return share;
  }

  /** Each hit, at the mean time of a load when it happened. */
  public Duration loadTimeSaved() {
    return Duration.ofMillis(Math.round(savedNanos / 1e6));
  }

  public void loaded(int keys, long nanos) {
    loads.add(keys, nanos);
  }

  public void readFromStore(int keys, long nanos) {
    storeReads.add(keys, nanos);
  }

  long excess() {
    return member.bytes() - share;
  }

  /** Whether an entry could be had without taking any cache below its share. */
  public boolean couldHold(Reservation write) {
    if (SharedBudget.isEvicting()) {
      return write.weight <= member.bytes() + write.shared + budget.freeBytes();
    }
    return write.weight <= share || write.weight <= budget.obtainableBy(this);
  }

  /**
   * Names the cache that is to make space for this one to grow, or returns null if none can.
   * Requires this cache's lock.
   */
  public @Nullable Account donorFor(long growth, boolean hasVictim) {
    long excess = excess() + growth;
    if (hasVictim && excess > 0 && --evictionsUntilComparison > 0) {
      return this;
    }
    Account other = SharedBudget.isEvicting() ? null : budget.furthestOver(this);
    long othersExcess = other == null ? 0 : other.excess();
    // Within a margin, it is cheaper for each to evict its own than to take turns at each other's.
    if (othersExcess > 0
        && !(hasVictim && excess > 0 && excess + budget.margin() >= othersExcess)) {
      return other;
    }
    evictionsUntilComparison = EVICTIONS_PER_COMPARISON;
    return hasVictim ? this : null;
  }

  /** Takes in what has happened since the last step, and returns how many reads that was. */
  long endStep(int eventsInAStep) {
    newReads = profile.endStep(eventsInAStep);
    long newHits = counters.hits() - hitsAtStep;
    hitsAtStep += newHits;
    loads.endStep();
    newMisses = Math.max(storeReads.endStep(), newReads - newHits);
    double savedBefore = savedNanos;
    savedNanos = savedBefore + (double) newHits * loads.nanosOr(0);
    return newReads;
  }

  void updateRates(double fade) {
    readRate += fade * ((double) newReads - readRate);
    missRate += fade * ((double) newMisses - missRate);
    recentReadRate += FAST_FADE * ((double) newReads - recentReadRate);
  }

  double readRate() {
    return readRate;
  }

  /** The time that misses in memory take in a step. */
  double missTime() {
    return missRate * missCost();
  }

  private double missCost() {
    return Math.max(LEAST_COST, storeReads.nanosOr(loads.nanosOr(DEFAULT_COST)));
  }

  /** With {@code eager}, a cache that has just become busy need not wait for its mean to rise. */
  Demand demand(boolean eager) {
    double reads = eager ? Math.max(readRate, recentReadRate / 2) : readRate;
    return new Demand(
        profile.hitRatios(),
        (double) member.entryBytes(),
        reads * missCost(),
        (double) member.ceiling());
  }
}
