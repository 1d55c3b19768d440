package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ExpiringCache;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.stores.JsonCodec;
import io.expiringcache.stores.RedisStore;
import io.lettuce.core.RedisClient;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.test.system.CapturedOutput;

/** Many evicts at once, on their way out and on their way in, and those that closing delivers. */
@Tag("slow")
class RedisBacklogTest extends RedisFixture {
  private RedisProcess redis;

  @BeforeEach
  void startRedis() throws IOException {
    redis = redis("save \"\"");
  }

  private List<Object> stored(String cache, int count) {
    redis.command(
        "EVAL \"for i = 1, %d do redis.call('HSET', 'shop::%s:' .. i, 'until', 1) end\" 0"
            .formatted(count, cache));
    return IntStream.rangeClosed(1, count).<Object>mapToObj(i -> i).toList();
  }

  @Test
  void aBulkEvictIsBatchedAndArrivesWhole() {
    Node node = node(redis.port);
    Node other = node(redis.port);
    List.of(100_000, "untouched").forEach(key -> other.cache().get(key, k -> "old"));
    List<Object> keys = stored("a", 100_000);

    node.cache().removeAll(keys);

    assertThat(redis.entries()).isEqualTo(1);
    assertThat(redis.calls("del")).isLessThan(10_000);
    eventually().until(() -> !other.holds(100_000));
    assertThat(other.holds("untouched")).isTrue();
    assertThat(node.cache().stats().storeFailures()).isZero();
  }

  @Test
  void whileRedisIsSilentFewCommandsAreInFlightAndQueuedKeysAreNotRead() throws Exception {
    Relay relay = own(new Relay(redis.port));
    Node node = node(relay.port(), "redis.timeout=10s");
    node.cache().put(5000, "old");
    List<Object> keys = stored("a", 5000);
    PendingWrites pending = new PendingWrites();
    redis.freeze(true);

    keys.forEach(key -> ((ManagedCache<Object, Object>) node.cache()).remove(key, pending));

    assertThat(node.cache().get(5000)).isNull();
    assertThat(relay.count("EVAL")).isLessThan(100);
    redis.freeze(false);
    pending.await();
    assertThat(redis.entries()).isZero();
  }

  @Test
  void sixCachesReplayWithoutAnotherOutage() throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node node = node(relay.port(), "redis.timeout=1s");
    List<String> caches = List.of("a", "b", "c", "d", "e", "f");
    caches.forEach(cache -> node.cache(cache).put("untouched", 1));
    relay.cut(true);
    caches.forEach(cache -> node.cache(cache).removeAll(stored(cache, 9500)));

    relay.cut(false);

    eventually().until(() -> redis.command("DBSIZE").equals("8"));
    assertThat(node.connected().cache().get("untouched")).isEqualTo(1);
    assertThat(node.cache().stats().memoryDrops()).isEqualTo(1);
  }

  @Test
  void closingDeliversWhatNobodyWaitedForAndWhatDestroyMethodsEvict(CapturedOutput log) {
    Node job = node(redis.port);
    Node other = node(redis.port);
    List.of(1, "untouched").forEach(key -> other.cache().get(key, k -> "old"));
    var lateKeys = stored("a", 20_000);
    var cache = job.cache();
    var beans = (DefaultListableBeanFactory) job.context().getBeanFactory();
    beans.registerDisposableBean("late", () -> cache.removeAll(lateKeys));
    var early = (ManagedCache<Object, Object>) job.cache("b");
    stored("b", 50_000).forEach(key -> early.remove(key, new PendingWrites()));

    job.close();

    assertThat(redis.entries()).isEqualTo(1);
    eventually().until(() -> !other.holds(1));
    assertThat(other.holds("untouched")).isTrue();
    assertThat(log).doesNotContain("ERROR", "WARN");
  }

  @Test
  void aDestroyMethodsEvictReachesACluster() throws IOException {
    RedisProcess master = cluster(1).get(0);
    Node job = node("spring.data.redis.cluster.nodes=127.0.0.1:" + master.port).connected();
    var cache = job.cache();
    cache.put(1, "old");
    ((DefaultListableBeanFactory) job.context().getBeanFactory())
        .registerDisposableBean("late", () -> cache.remove(1));

    job.close();

    assertThat(master.entries()).isZero();
  }

  @Test
  void whatCannotBeDeliveredIsAnError(CapturedOutput log) {
    Node job = node(redis.port, "redis.timeout=300ms");
    redis.close();
    job.cache().removeAll(List.of(1, 2, 3));

    job.close();

    assertThat(log.getAll())
        .containsPattern("ERROR.*closed with 3 invalidations that never reached Redis");
  }

  @Test
  void aCacheThatCannotKeepUpLosesOnlyItsOwnMemory(CapturedOutput log) {
    // Boot sends the log to where it is captured.
    node(redis.port);
    RedisClient client = RedisClient.create("redis://127.0.0.1:" + redis.port);
    own(() -> client.shutdown(0, 2, TimeUnit.SECONDS));
    RedisStore store =
        own(
            RedisStore.open(
                () -> client, "shop", Duration.ofSeconds(2), JsonCodec.builder().build()));
    var stuck = new CompletableFuture<>();
    var slow =
        ExpiringCache.builder()
            .name("slow")
            .store(store)
            .removalListener((key, value, cause) -> stuck.join())
            .build();
    var quiet = ExpiringCache.builder().name("quiet").store(store).build();
    List.of("first", "never named").forEach(key -> slow.put(key, 1));
    List.of("evicted", "kept").forEach(key -> quiet.put(key, 1));

    redis.command("PUBLISH shop::invalidations \"other\\nslow\\nkey\\nfirst\"");
    redis.command(
        "EVAL \"for i = 1, 10500 do redis.call('PUBLISH', KEYS[1], ARGV[1] .. i) end\" 1 shop::invalidations \"other\\nslow\\nkey\\n\"");
    redis.command("PUBLISH shop::invalidations \"other\\nquiet\\nkey\\nevicted\"");
    eventually().until(() -> quiet.remainingTtl("evicted").isEmpty());
    stuck.complete(true);

    eventually().until(() -> slow.stats().memoryDrops() == 1);
    assertThat(slow.remainingTtl("never named")).isEmpty();
    assertThat(quiet.remainingTtl("kept")).isPresent();
    eventually()
        .until(
            () ->
                log.getAll()
                    .contains(
                        "Cache 'slow' was emptied in memory, because other nodes' invalidations arrived faster"));
  }
}
