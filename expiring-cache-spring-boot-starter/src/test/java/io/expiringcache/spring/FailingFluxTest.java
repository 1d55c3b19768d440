package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.support.GenericApplicationContext;
import reactor.core.publisher.Flux;

/** A Flux that fails part of the way, after a miss in a store that answered late. */
class FailingFluxTest extends RedisFixture {
  static class Streams {
    @Cacheable("a")
    public Flux<Integer> failingAfter(int items) {
      return Flux.range(0, items).concatWith(Flux.error(new IllegalStateException()));
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void theItemsBeforeTheFailureArrive(int items) throws Exception {
    RedisProcess redis = redis("save \"\"");
    Node node = node(redis.port, "redis.timeout=30s");
    ((GenericApplicationContext) node.context()).registerBean(Streams.class);
    Streams streams = node.context().getBean(Streams.class);
    redis.freeze(true);
    CompletableFuture<List<Integer>> seen =
        streams
            .failingAfter(items)
            .onErrorReturn(IllegalStateException.class, -1)
            .collectList()
            .toFuture();
    redis.freeze(false);
    assertThat(seen.get()).hasSize(items + 1).startsWith(0).endsWith(-1);
  }
}
