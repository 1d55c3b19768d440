package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.Ttl;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.test.util.ReflectionTestUtils;

class RedisTest extends RedisFixture {
  private RedisProcess redis;

  @BeforeEach
  void startRedis() throws IOException {
    redis = redis("save \"\"");
  }

  @Test
  void invalidationsCrossWithoutKeysAndBulkReadsAreBatched() throws IOException {
    Node first = node(redis.port);
    Node second = node(redis.port);
    assertInvalidationsCross(first, second);
    assertThat(redis.calls("keys")).isZero();
    Relay relay = own(new Relay(redis.port));
    Node reader = node(relay.port());
    reader.cache();
    Object tiers = ReflectionTestUtils.getField(reader.cache(), "tiers");
    ReflectionTestUtils.invokeMethod(
        tiers, "fetch", IntStream.range(0, 500).boxed().toList(), true);
    assertThat(relay.count("function read")).isEqualTo(2);
  }

  @Test
  void aFillIsReadableKeptForItsRemainingTtlAndNotAnnounced() throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node first = node(relay.port(), "defaults.ttl=1h");
    Node second = node(relay.port(), "defaults.ttl=2h");
    first.call("plain", 7L, () -> "tea");
    assertThat(redis.command("HGET shop::a:7L value:1")).endsWith("\"value\":\"tea\"}");
    assertThat(Long.parseLong(redis.command("TTL shop::a:7L"))).isBetween(3500L, 3600L);
    assertThat(second.call("mono", 7L, Source::fail)).isEqualTo("tea");
    assertThat(second.cache().remainingTtl(7L).orElseThrow()).isBetween(Ttl.SHORTER, Ttl.SHORT);

    // Messages arrive in order, so once the last has, any before it would have too.
    second.cache().put("own", 1);
    second.cache().get("last", key -> 1);
    first.cache().remove("last");
    eventually().until(() -> second.cache().remainingTtl("last").isEmpty());
    int before = relay.count("until:1");
    assertThat(List.of(first.cache().get(7L), second.cache().get(7L), second.cache().get("own")))
        .doesNotContainNull();
    assertThat(before).isPositive();
    assertThat(relay.count("until:1")).as("hits in memory").isEqualTo(before);
  }

  @Test
  void anInvalidationOnAnotherNodeWinsOverARunningLoad() {
    Node first = node(redis.port);
    Node second = node(redis.port);
    for (String method : List.of("plain", "plainSync", "future", "monoSync")) {
      for (Runnable invalidation :
          List.<Runnable>of(() -> second.cache().remove(1), second.cache()::clear)) {
        assertThat(
                first.call(
                    method,
                    1,
                    () -> {
                      invalidation.run();
                      return "old";
                    }))
            .isEqualTo("old");
        assertThat(second.cache().get(1)).isNull();
        first.sees(1, null);
      }
    }
  }

  @Test
  void syncLoadsOnceAcrossThreeNodes() {
    List<Node> nodes = List.of(node(redis.port), node(redis.port), node(redis.port));
    var source = new CompletableFuture<>();
    var loading = new CompletableFuture<>();
    nodes
        .get(0)
        .cache()
        .getAsync(
            1,
            key -> {
              loading.complete(true);
              return source;
            });
    loading.join();
    var waiters =
        List.of(
            CompletableFuture.supplyAsync(
                () -> nodes.get(1).call("plainSync", 1, Source::fail),
                task -> new Thread(task).start()),
            nodes
                .get(2)
                .cache()
                .getAsync(1, key -> CompletableFuture.completedFuture("second load")));
    String lease = redis.command("HGET shop::a:1 leased:1");
    eventually().until(() -> redis.command("HGET shop::a:1 leased:1").compareTo(lease) > 0);
    source.complete("once");
    assertThat(waiters.stream().map(CompletableFuture::join)).containsOnly("once");
  }

  @Test
  void aLeaseEndsWithItsHoldersFailureOrDeath() throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node holder = node(relay.port());
    Node waiter = node(redis.port);
    assertThatThrownBy(() -> holder.call("plainSync", 1, Source::fail));
    eventually().until(() -> redis.entries() == 0);
    holder.cache().getAsync(1, key -> new CompletableFuture<>());
    eventually().until(() -> redis.command("HEXISTS shop::a:1 holder:1").equals("1"));
    relay.close();
    holder.close();
    assertThat(waiter.call("plainSync", 1, () -> redis.command("HGET shop::a:1 loads")))
        .as("the dead load and this one")
        .isEqualTo("2");
  }

  @Test
  void versionsCoexistAndAnEvictFromEitherReachesBoth() {
    Node old = node(redis.port, "defaults.max-entries=1");
    Node next = node(redis.port, "defaults.version=2");
    assertThat(List.of(old.cache().get(1, key -> "v1"), next.cache().get(1, key -> "v2")))
        .containsExactly("v1", "v2");
    old.cache().get(2, key -> "pushes 1 out of memory");
    assertThat(old.cache().get(1)).isEqualTo("v1");
    old.cache().remove(1);
    next.sees(1, null);
  }

  @Test
  void applicationsAndCachesStayApartWhateverTheirNames() {
    Node shop = node(redis.port);
    Node other = node(redis.port, "redis.key-prefix=shop:a");
    List<String> names = List.of("a", "a:b", "a*", "*", "[a]", "ä");
    names.forEach(name -> shop.cache(name).put("k", 1));
    other.cache().put("k", 2);
    for (int i = 0; i < names.size(); i++) {
      shop.cache(names.get(names.size() - 1 - i)).clear();
      int left = names.size() - i;
      eventually().untilAsserted(() -> assertThat(redis.entries()).isEqualTo(left));
    }
    assertThat(other.cache().get("k")).isEqualTo(2);
  }

  @Test
  void aBroadcastCacheSharesInvalidationsButNoValues() {
    Node first = node(redis.port, "defaults.store=memory", "defaults.broadcast=true");
    Node second = node(redis.port, "defaults.store=memory", "defaults.broadcast=true");
    Object unstorable = new Thread();
    List<Runnable> invalidations =
        List.of(
            () -> first.cache().put(1, "secret"),
            () -> first.cache().removeByPrefix(1),
            () -> first.cache().remove(unstorable),
            () -> first.cache().removeIf((key, value) -> false));
    for (Runnable invalidation : invalidations) {
      assertThat(second.cache().get(1, key -> "own")).isEqualTo("own");
      invalidation.run();
      second.sees(1, null);
    }
    assertThat(redis.calls("hset")).isZero();
  }

  @Test
  void anUnreadableOrUnstorableValueLeavesNothingOldBehind() {
    Node node = node(redis.port);
    redis.command("SET shop::a:1 foreign");
    redis.command("HSET shop::a:2 value:1 damaged until:1 99999999999999");
    List.of(1, 2)
        .forEach(
            key -> assertThat(node.call("plain", key, () -> "reloaded")).isEqualTo("reloaded"));
    assertThat(redis.command("HGET shop::a:2 value:1")).contains("reloaded");
    assertThat(node.cache().stats().unreadableRecords()).isEqualTo(1);
    node.cache().put(2, new Thread());
    assertThat(redis.command("EXISTS shop::a:2")).isEqualTo("0");
  }

  @ParameterizedTest
  @ValueSource(ints = {3000, 30_000})
  void aLongKeyIsSharedAndEvicted(int length) {
    Node first = node(redis.port);
    Node second = node(redis.port);
    String token = "t".repeat(length);
    first.cache().put(token, "old");
    second.sees(token, "old");
    assertThat(redis.command("KEYS shop::a:*")).hasSizeLessThan(100);

    first.cache().remove(token);

    second.sees(token, null);
  }

  @Test
  void aRefreshReachesRedis() {
    Node node = node(redis.port, "defaults.refresh-after=1ms");
    node.call("plain", 1, () -> "old");
    eventually()
        .until(
            () ->
                node.call("plain", 1, () -> "new").equals("new")
                    && redis.command("HGET shop::a:1 value:1").contains("new"));
  }

  @Test
  void nothingConnectsWithoutSuchACacheAndAPrefixIsAskedFor() {
    node("spring.data.redis.port=" + redis.port, "defaults.store=memory").call("plain", 1, () -> 1);
    assertThat(redis.command("CLIENT LIST").lines().filter(line -> line.startsWith("id=")))
        .hasSize(1);
    assertThatThrownBy(() -> node("spring.application.name= spring.data.redis.port=" + redis.port))
        .hasMessageContaining("Set expiring-cache.redis.key-prefix or spring.application.name");
  }
}
