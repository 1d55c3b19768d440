package io.expiringcache.internal.stats;

import io.expiringcache.CacheStats;
import io.expiringcache.RemovalCause;
import io.expiringcache.internal.entry.Entry;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A cache's live counts. */
public final class StatsCounter {
  private static final int MAX_TYPES = 50;
  private static final int PUTS = RemovalCause.values().length;

  /** Set while sizing advice is being gathered, and under a memory budget. */
  public volatile @Nullable TrafficObserver observer;

  private final StripedCounter hits = new StripedCounter();
  private final StripedCounter overwrites = new StripedCounter();
  private final Map<String, Long> unstorable = new ConcurrentHashMap<>();
  private final LongAdder[] events = adders();
  private final LongAdder[] nanos = adders();

  /** Removals by cause, then puts. Only the holder of the write lock adds, so it needs no CAS. */
  private final AtomicLongArray writes = new AtomicLongArray(PUTS + 1);

  private static LongAdder[] adders() {
    return Stream.of(StatsEvent.values()).map(event -> new LongAdder()).toArray(LongAdder[]::new);
  }

  @SuppressWarnings("EnumOrdinal") // Only ever an index into this class's arrays.
  static int index(Enum<?> constant) {
    return constant.ordinal();
  }

  public void hit(int hash) {
    TrafficObserver watching = observer;
    if (watching != null) {
      watching.read(hash);
    }
    hits.increment();
  }

  /** Counts a read that memory could not answer. Each must be counted exactly once. */
  public void read(Object key, boolean hit) {
    if (hit) {
      hit(Entry.hashOf(key));
      return;
    }
    count(StatsEvent.MISS);
    TrafficObserver watching = observer;
    if (watching != null) {
      watching.read(Entry.hashOf(key));
    }
  }

  /** Counts a value that a store refused. Past the limit, further types share one count. */
  public void unstorable(String type) {
    count(StatsEvent.STORE_REFUSAL);
    boolean named = unstorable.size() < MAX_TYPES || unstorable.containsKey(type);
    unstorable.merge(named ? type : "others", 1L, Long::sum);
  }

  public Map<String, Long> unstorableTypes() {
    return new TreeMap<>(unstorable);
  }

  public long hits() {
    return hits.sum();
  }

  public long reads() {
    return hits.sum() + events[index(StatsEvent.MISS)].sum();
  }

  public void count(StatsEvent event) {
    events[index(event)].increment();
  }

  public void count(StatsEvent event, long elapsedNanos) {
    count(event);
    nanos[index(event)].add(elapsedNanos);
  }

  /** Requires the write lock. */
  public void put() {
    writes.setOpaque(PUTS, writes.getPlain(PUTS) + 1);
  }

  /** Requires the write lock. */
  public void removal(RemovalCause cause) {
    writes.setOpaque(index(cause), writes.getPlain(index(cause)) + 1);
  }

  /** A put and a replacement that took no lock. */
  public void overwrite() {
    overwrites.increment();
  }

  public CacheStats snapshot() {
    long[] removals = IntStream.range(0, PUTS).mapToLong(writes::get).toArray();
    long inPlace = overwrites.sum();
    removals[index(RemovalCause.REPLACED)] += inPlace;
    return new StatsSnapshot(
        hits.sum(), writes.get(PUTS) + inPlace, removals, sums(events), sums(nanos));
  }

  private static long[] sums(LongAdder[] adders) {
    return Stream.of(adders).mapToLong(LongAdder::sum).toArray();
  }
}
