package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.internal.manager.ConfiguredStores;
import io.expiringcache.stores.RedisStore;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.test.util.ReflectionTestUtils;

class RedisTagsTest extends RedisFixture {
  private static final List<String> RED = List.of("red");

  private static Tagged bean(Node node) {
    return node.context().getBean(Tagged.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anEvictReachesEntriesAndLoadsThatItsNodeHasNeverSeen(boolean inCluster) throws IOException {
    RedisProcess redis = inCluster ? cluster(2).get(0) : redis("save \"\"");
    String connection =
        "spring.data.redis." + (inCluster ? "cluster.nodes=127.0.0.1:" : "port=") + redis.port;
    Node writer = node(connection).connected();
    Node reader = node(connection).connected();
    Node evicting = node(connection).connected();
    IntStream.range(0, 20)
        .forEach(
            key -> writer.cache().put(key, "old", List.of("own" + key, key < 19 ? "red" : "blue")));
    writer.cache("b").put(1, "old", List.of("blue"));
    reader.sees(1, "old");

    bean(evicting).evict("red");

    assertThat(reader.cache().getAll(IntStream.range(2, 20).boxed().toList(), keys -> Map.of()))
        .containsOnlyKeys(19);
    reader.sees(1, null);
    bean(evicting).evictFromB("blue").block();
    assertThat(reader.cache("b").get(1)).isNull();
    assertThat(evicting.cache().get(19)).isEqualTo("old");

    bean(writer)
        .answer(
            () -> {
              bean(evicting).evict("red");
              return "red";
            });
    bean(writer).plain(30);
    assertThat(Arrays.asList(writer.cache().get(30), reader.cache().get(30))).containsOnlyNulls();
    bean(writer).answer(() -> "red again");
    eventually().until(() -> bean(writer).plain(30).equals(reader.cache().get(30)));
    assertThat(writer.cache().stats().storeFailures()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"shop::{tags}", "shop::{tags}-*"})
  void lostMarkersAreMissesAndEvictsLeaveNothing(String lost) throws IOException {
    RedisProcess redis = redis("save \"\"");
    Node writer = node(redis.port);
    writer.cache().put(1, "old", List.of("private"));
    assertThat(redis.command("KEYS *") + redis.command("HGETALL shop::a:1"))
        .doesNotContain("private");
    String keys = redis.command("DBSIZE");
    bean(writer).evict(IntStream.range(0, 3000).mapToObj(i -> "absent" + i).toList());
    assertThat(redis.command("DBSIZE")).isEqualTo(keys);

    redis.command("DEL " + redis.command("KEYS " + lost));

    assertThat(node(redis.port).cache().get(1)).isNull();
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 10_001})
  void anEvictIsReplayedAfterAnOutage(int others) throws IOException {
    RedisProcess redis = redis("save \"\"");
    Relay relay = own(new Relay(redis.port));
    Node cutOff = node(relay.port(), "redis.timeout=500ms");
    Node other = node(redis.port);
    other.cache().put(1, "old", RED);
    other.cache().put(2, "untagged");
    relay.cut(true);
    bean(cutOff).evict("red");
    bean(cutOff).evict(IntStream.range(0, others).boxed().toList());

    relay.cut(false);

    assertThat(cutOff.connected().cache().getAll(List.of(1, 2), keys -> Map.of()))
        .containsOnlyKeys(2);
    other.sees(1, null);
  }

  /** Redis works through what is in flight in order, and the last must not wait for seconds. */
  @Test
  void aBulkLoadWithManyTagsSendsOnlyAFewScriptsAhead() throws IOException {
    RedisProcess redis = redis("save \"\"");
    Node node = node(redis.port, "redis.timeout=20s");
    Node reader = node(redis.port);
    List<Integer> keys = IntStream.range(0, 20).boxed().toList();
    String tags = IntStream.range(0, 2500).mapToObj(i -> "t" + i).collect(Collectors.joining(" "));
    RedisStore store =
        (RedisStore) node.context().getBean(ConfiguredStores.class).open().get("redis");
    Object session = ReflectionTestUtils.getField(store.link(), "session");
    Queue<?> waiting = (Queue<?>) ReflectionTestUtils.getField(session, "queued");
    bean(node)
        .answer(
            () -> {
              redis.command("CLIENT PAUSE 20000 WRITE");
              return tags;
            });

    var load =
        CompletableFuture.runAsync(() -> bean(node).each(keys), task -> new Thread(task).start());

    eventually().atMost(Duration.ofSeconds(15)).until(() -> waiting.size() > 3 * keys.size());
    redis.command("CLIENT UNPAUSE");
    load.join();
    assertThat(reader.cache().getAll(List.<Object>copyOf(keys), missing -> Map.of())).hasSize(20);
    assertThat(node.cache().stats().storeFailures()).isZero();
    for (String tag : List.of("t0", "t1234", "t2499")) {
      node.cache().put(tag, "old", List.of(tags.split(" ")));
      node.cache().removeByTag(tag);
      assertThat(node.cache().get(tag)).isNull();
    }
  }

  @Test
  void aBroadcastCacheDropsOnlyTheTaggedEntries() throws IOException {
    RedisProcess redis = redis("save \"\"");
    Node first = node(redis.port, "defaults.store=memory", "defaults.broadcast=true");
    Node second = node(redis.port, "defaults.store=memory", "defaults.broadcast=true");
    bean(second).all(List.of(1, 2));

    bean(first).evict("red");

    eventually().until(() -> second.cache().keys().equals(Set.of(2)));
    assertThat(redis.command("DBSIZE")).isEqualTo("0");
  }

  @Test
  void theWaitForAnotherNodesLoadEndsAtTheTimeout() throws IOException {
    RedisProcess redis = redis("save \"\"");
    Node hung = node(redis.port);
    Node waiter = node(redis.port, "defaults.wait-timeout=50ms");
    hung.cache().getAsync(1, key -> new CompletableFuture<>());
    eventually().until(() -> redis.command("HEXISTS shop::a:1 holder:1").equals("1"));

    assertThat(waiter.call("plainSync", 1, () -> "own")).isEqualTo("own");

    assertThat(waiter.cache().stats().waitTimeouts()).isEqualTo(1);
    assertThat(redis.command("HGET shop::a:1 value:1")).contains("own");
  }
}
