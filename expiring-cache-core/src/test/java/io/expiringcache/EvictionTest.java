package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.support.WriteLock;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class EvictionTest extends CacheFixture {

  private ExpiringCache<Object, Object> full(Eviction eviction, int size) {
    var cache = cache(b -> b.eviction(eviction).maxEntries(size));
    fill(cache, 0, size);
    return cache;
  }

  @Test
  void fifoIgnoresReadsAndOverwrites() {
    var cache = full(Eviction.FIFO, 3);
    cache.get(0);
    cache.put(0, "new", Ttl.FOREVER);
    cache.put(3, 3);
    assertThat(removals).endsWith("0=new EVICTED");
  }

  @Test
  void lruOrderHoldsAcrossThreadsThatAlternate() {
    var cache = full(Eviction.LRU, 3);
    List.of(1, 0, 2).forEach(key -> new Caller<>(() -> cache.get(key)).result());
    fill(cache, 3, 6);
    assertThat(removals).containsExactly("1=1 EVICTED", "0=0 EVICTED", "2=2 EVICTED");
  }

  @ParameterizedTest
  @EnumSource(names = {"LRU", "LFU"})
  void aHitThatFindsTheLockTakenReturnsAndStillCounts(Eviction eviction) {
    var cache = full(eviction, 3);
    WriteLock lock = Invariants.field(cache, "memory", "lock");
    lock.lock();
    assertThat(new Caller<>(() -> cache.get(0)).result()).isEqualTo(0);
    lock.unlock();
    cache.put(3, 3);
    assertThat(removals).containsExactly("1=1 EVICTED");
  }

  @Test
  void lfuBreaksTiesByRecencyAndAdmitsTheNewEntry() {
    var cache = full(Eviction.LFU, 3);
    List.of(0, 0, 2, 1).forEach(cache::get);
    fill(cache, 3, 5);
    assertThat(removals).containsExactly("2=2 EVICTED", "3=3 EVICTED");
  }

  @Test
  void yesterdaysHotKeysLeaveAnLfuCache() {
    var cache = full(Eviction.LFU, 50);
    IntStream.range(0, 20_000).forEach(i -> cache.get(i % 50));
    IntStream.range(0, 5_000).forEach(i -> cache.get(100 + i % 50, key -> key));
    assertThat(IntStream.range(100, 150)).allMatch(key -> cache.remainingTtl(key).isPresent());
  }

  @ParameterizedTest
  @EnumSource
  void expiredEntriesGoBeforeALiveOne(Eviction eviction) {
    var cache = full(eviction, 3);
    cache.put(2, 2, minutes(1));
    pass(1);
    cache.put(3, 3);
    assertThat(removals).containsExactly("2=2 REPLACED", "2=2 EXPIRED");
  }

  @Test
  void anIdleEntryGoesFirstEvenBehindManyThatWereKeptAlive() {
    var cache = cache(b -> b.maxEntries(2001).timeToIdle(Duration.ofMinutes(3)));
    fill(cache, 0, 2000);
    pass(1);
    cache.put("idle", 0);
    pass(1);
    IntStream.range(0, 2000).forEach(cache::get);
    pass(2);
    cache.put("new", 0);
    assertThat(removals).containsExactly("idle=0 EXPIRED");
  }

  @Test
  void oneAdaptiveEvictionMovesOnlyOneBatchOfEntries() {
    var cache = full(Eviction.ADAPTIVE, 1000);
    IntStream.range(0, 3000).forEach(i -> cache.get(i % 1000));
    cache.remove(999);
    cache.put("fills the window", 1);
    cache.get("fills the window");
    Invariants.set(Invariants.field(cache, "memory", "policy"), "windowTarget", 100L);

    cache.put("new", 1);

    assertThat(removals).endsWith(WriteLock.BATCH + "=" + WriteLock.BATCH + " EVICTED");
  }

  @ParameterizedTest
  @EnumSource(names = {"LRU", "LFU"})
  void orderIsExactAgainFromTheWriteAfterContention(Eviction eviction) {
    var cache = full(eviction, 3);
    WriteLock lock = Invariants.field(cache, "memory", "lock");
    lock.lock();
    new Caller<>(() -> List.of(cache.get(0), cache.get(1))).result();
    lock.unlock();

    cache.put(3, 3);
    List.of(3, 1, 0).forEach(cache::get);
    fill(cache, 4, 5);

    assertThat(removals).containsExactly("2=2 EVICTED", "3=3 EVICTED");
  }
}
