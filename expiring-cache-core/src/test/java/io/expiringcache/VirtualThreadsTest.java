package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;

@EnabledForJreRange(minVersion = 21, disabledReason = "Virtual threads need JDK 21")
class VirtualThreadsTest extends CacheFixture {

  /** If a waiting loader held its carrier or a lock, the later ones could never start. */
  @Test
  void tenThousandWaitOnSlowLoadersAtOnce() throws Exception {
    var cache = cache(builder -> builder.maxEntries(5000));
    var threads =
        (ExecutorService) Executors.class.getMethod("newVirtualThreadPerTaskExecutor").invoke(null);
    CountDownLatch loading = new CountDownLatch(5000);
    CompletableFuture<Object> gate = new CompletableFuture<>();
    List<Future<Object>> results =
        IntStream.range(0, 10_000)
            .mapToObj(
                i ->
                    threads.submit(
                        () ->
                            cache.get(
                                i / 2,
                                key -> {
                                  loading.countDown();
                                  gate.join();
                                  return key;
                                })))
            .toList();
    loading.await();
    gate.complete(true);
    for (int i = 0; i < results.size(); i++) {
      assertThat(results.get(i).get()).isEqualTo(i / 2);
    }
    assertThat(cache.stats().loads()).isEqualTo(5000);
    threads.shutdown();
  }
}
