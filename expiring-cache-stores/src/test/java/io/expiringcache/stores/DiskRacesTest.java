package io.expiringcache.stores;

import static java.util.concurrent.CompletableFuture.completedFuture;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Eviction;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DiskRacesTest extends DiskFixture {
  @BeforeEach
  void start() {
    restart();
  }

  @Test
  void anAsynchronousCallerDoesNotWaitForTheDisk() throws ReflectiveOperationException {
    IntStream.range(0, 5).forEach(key -> cache.put(key, "stored"));
    restart();
    ReentrantLock lock = lockOfTheFile();
    lock.lock();
    var read = cache.getAsync(0, key -> CompletableFuture.completedFuture("loaded"));
    assertThat(read).isNotDone();
    lock.unlock();
    assertThat(read.join()).isEqualTo("stored");
  }

  @Test
  void anAsynchronousWriterThatFindsTheStoresQueueFullDoesNotWaitForTheDisk() throws Exception {
    PendingWrites pending = new PendingWrites();
    CompletableFuture<?> written;
    ReentrantLock lock = lockOfTheFile();
    lock.lock();
    try {
      IntStream.range(0, 10_100).forEach(id -> cache.getAsync(id, key -> completedFuture(null)));
      ManagedCache.of(cache).write("k", 1, Ttl.SHORT, Tags.none(), pending);
      pending.finish(false);
      written = pending.async();

      // The lock is re-entrant, so a flush on this thread would have gone through.
      assertThat(rows()).isZero();
      assertThat(written).isNotDone();
    } finally {
      lock.unlock();
    }
    written.join();
    assertThat(rows()).isEqualTo(1);
  }

  record Price(String text) {}

  @Test
  void aSlowReadOfTheDiskDoesNotUndoARefresh() {
    var armed = new AtomicBoolean();
    var decoding = new CompletableFuture<>();
    var gate = new CompletableFuture<>();
    codec =
        JsonCodec.builder()
            .adapt(
                "Price",
                Price.class,
                price -> List.of(price.text()),
                parts -> {
                  if (armed.getAndSet(false)) {
                    decoding.complete(true);
                    gate.join();
                  }
                  return new Price((String) parts.get(0));
                })
            .build();
    restart(
        builder ->
            builder.eviction(Eviction.FIFO).refreshAfter(Duration.ofMinutes(1), Runnable::run));
    cache.put("k", new Price("old"));
    List.of(1, 2).forEach(key -> cache.put(key, "pushes it out of memory"));
    armed.set(true);
    var slowRead =
        CompletableFuture.supplyAsync(() -> cache.get("k"), task -> new Thread(task).start());
    decoding.join();

    cache.get("k");
    ticker.advance(Duration.ofMinutes(1));
    cache.get("k", key -> new Price("new"));
    List.of(3, 4).forEach(key -> cache.put(key, "pushes it out of memory"));
    gate.complete(true);

    assertThat(slowRead.join()).isEqualTo(new Price("old"));
    assertThat(cache.get("k")).isEqualTo(new Price("new"));
  }

  @Test
  void asynchronousLoadersMayBlockOnEachOtherOnAllOfTheStoresThreads() {
    var gate = new CompletableFuture<>();
    Thread caller = Thread.currentThread();
    var calls =
        IntStream.range(0, 200)
            .mapToObj(
                id ->
                    cache.getAsync(
                        id,
                        key -> {
                          if (Thread.currentThread() != caller) {
                            gate.join();
                          }
                          return completedFuture(
                              cache.getAsync("inner" + id, inner -> completedFuture(id)).join());
                        }))
            .toList();
    gate.complete(true);
    assertThat(calls.stream().map(CompletableFuture::join)).doesNotHaveDuplicates().hasSize(200);
  }

  @Test
  void racingWritersLeaveMemoryAndDiskAgreed() {
    restart(builder -> builder.maxEntries(100));
    IntStream.range(0, 4)
        .mapToObj(
            seed ->
                CompletableFuture.runAsync(
                    () -> {
                      Random random = new Random(seed);
                      for (int i = 0; i < 1500; i++) {
                        int key = random.nextInt(5);
                        switch (random.nextInt(4)) {
                          case 0 -> cache.remove(key);
                          case 1 -> cache.get(key, k -> random.nextInt());
                          default -> cache.put(key, random.nextInt());
                        }
                      }
                    },
                    task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);
    List<Object> before = IntStream.range(0, 5).mapToObj(cache::get).toList();
    restart();
    assertThat(IntStream.range(0, 5).mapToObj(cache::get)).isEqualTo(before);
  }

  @Test
  void putIfAbsentHasOneWinnerThoughMemoryForgetsAtOnce() {
    var winners = new AtomicIntegerArray(1000);
    Runnable contender =
        () ->
            IntStream.range(0, 1000)
                .filter(key -> cache.putIfAbsent(key, key) == null)
                .forEach(winners::incrementAndGet);
    Stream.generate(() -> CompletableFuture.runAsync(contender, task -> new Thread(task).start()))
        .limit(4)
        .toList()
        .forEach(CompletableFuture::join);
    assertThat(IntStream.range(0, 1000).map(winners::get)).containsOnly(1);
  }
}
