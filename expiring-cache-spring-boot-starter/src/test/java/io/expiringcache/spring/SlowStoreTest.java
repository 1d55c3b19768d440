package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.support.GenericApplicationContext;
import reactor.core.publisher.Flux;

/** Asynchronous methods whose store answers later, on a thread of its own. */
class SlowStoreTest extends RedisFixture {
  @ParameterizedTest
  @ValueSource(strings = {"plain", "sync", "mixed"})
  void aSuspendMethodLeavesItsThreadWhileRedisStalls(String method) throws Exception {
    RedisProcess redis = redis("save \"\"");
    Node node = node(redis.port, "redis.timeout=30s");
    ((GenericApplicationContext) node.context()).registerBean(SuspendingSource.class);
    SuspendingSource source = node.context().getBean(SuspendingSource.class);
    redis.freeze(true);
    CompletableFuture<String> call = Coroutines.start(source, method, 1);
    assertThat(call).isNotDone();
    assertThat(node.cache().stats().misses()).as("reads that have ended").isZero();
    redis.freeze(false);
    assertThat(call.get()).isEqualTo("first");
    assertThat(node.cache().stats().storeFailures())
        .as("calls that waited out the timeout")
        .isZero();
  }

  static class Streams {
    private final AtomicInteger calls = new AtomicInteger();

    @Cacheable("a")
    public Flux<Integer> numbers(int id) {
      calls.incrementAndGet();
      return Flux.range(0, 2000);
    }

    public int calls() {
      return calls.get();
    }
  }

  @Test
  void aCallerWhoTakesOnlyTheFirstItemFindsTheFluxCached() throws Exception {
    Node node = node(redis("save \"\"").port);
    ((GenericApplicationContext) node.context()).registerBean(Streams.class);
    Streams streams = node.context().getBean(Streams.class);
    for (int id = 0; id < 30; id++) {
      assertThat(streams.numbers(id).blockFirst()).isZero();
      assertThat(streams.numbers(id).blockFirst()).isZero();
    }
    assertThat(streams.calls()).isEqualTo(30);
    assertThat(streams.numbers(-1).collectList().block()).hasSize(2000).isSorted();
  }
}
