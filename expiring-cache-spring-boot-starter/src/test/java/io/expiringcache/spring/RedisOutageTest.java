package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

class RedisOutageTest extends RedisFixture {
  private RedisProcess redis;

  @BeforeEach
  void startRedis() throws IOException {
    redis = redis("save \"\"");
  }

  @Test
  void downAtStartUpItServesAndLaterJoins() throws IOException {
    redis.close();
    Node node = node("spring.data.redis.port=" + redis.port);
    assertThat(node.call("plain", 1, () -> "alone")).isEqualTo(node.call("plain", 1, Source::fail));
    assertThat(Contexts.health(node.context())).startsWith("DEGRADED");
    assertThat(node.context().getEnvironment().getProperty("management.health.redis.enabled"))
        .isEqualTo("false");
    redis.start();
    assertThat(node.connected().cache().get(1)).isNull();
  }

  @Test
  void aRestartFromAnOldSnapshotBringsNothingBack() throws IOException {
    Node node = node(redis.port);
    node.cache().put(1, "old");
    redis.command("SAVE");
    node.cache().remove(1);
    redis.close();
    eventually().until(() -> !node.isConnected());
    redis.start();
    assertThat(node.connected().cache().get(1)).isNull();
  }

  @Test
  void whileRedisIsFrozenOnlyTheFirstCallsWait() throws Exception {
    Node first = node(redis.port, "redis.timeout=300ms");
    Node second = node(redis.port, "redis.timeout=300ms");
    List.of("kept", "evicted").forEach(key -> first.cache().get(key, k -> "old"));
    second.sees("evicted", "old");
    redis.freeze(true);
    assertThat(first.cache().getAsync("async", key -> CompletableFuture.completedFuture(1)))
        .isNotDone();
    IntStream.range(0, 3)
        .forEach(key -> assertThat(first.call("plain", key, () -> "method")).isEqualTo("method"));
    assertThat(first.isConnected()).isFalse();
    assertThat(first.cache().getAsync("now", key -> CompletableFuture.completedFuture(1))).isDone();
    assertThat(first.cache().get("kept")).isEqualTo("old");
    first.cache().remove("evicted");
    redis.freeze(false);
    assertThat(first.connected().cache().get("evicted")).isNull();
    second.sees("evicted", null);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aNodeThatMayHaveMissedMessagesDropsItsMemory(boolean halfOpen, CapturedOutput log)
      throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node deaf = node(relay.port(), "redis.timeout=500ms");
    Node writer = node(redis.port);
    deaf.cache().get(1, key -> "old");
    if (halfOpen) {
      relay.deafenSubscribers();
    } else {
      redis.command("CLIENT KILL TYPE pubsub");
    }
    writer.cache().put(1, "new");
    eventually().until(() -> !"old".equals(deaf.cache().get(1)));
    eventually()
        .until(
            () ->
                log.getAll()
                    .contains(
                        "Cache 'a' was emptied in memory, because this node was not subscribed"));
    assertThat(deaf.cache().stats().memoryDrops()).isPositive();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 10_001})
  void invalidationsAreReplayedOrOnOverflowBecomeAClear(int count) throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node cutOff = node(relay.port());
    Node other = node(redis.port);
    List.of(0, "untouched").forEach(key -> other.cache().put(key, "old"));
    relay.cut(true);
    IntStream.range(0, count).forEach(key -> cutOff.cache().put(key, "new"));
    relay.cut(false);
    assertThat(cutOff.connected().cache().get(0)).isNull();
    other.sees(0, null);
    assertThat(cutOff.cache().get("untouched")).isEqualTo(count == 1 ? "old" : null);
  }

  @Test
  void aStallThatLosesNoMessageCostsNoMemory() throws Exception {
    Node node = node(redis.port, "redis.timeout=200ms");
    Node writer = node(redis.port);
    List.of("kept", "evicted").forEach(key -> node.cache().put(key, "old"));

    redis.freeze(true);
    node.cache().put("unanswered", 1);
    assertThat(node.isConnected()).isFalse();
    redis.freeze(false);
    writer.cache().remove("evicted");

    assertThat(node.connected().holds("kept")).isTrue();
    node.sees("evicted", null);
    assertThat(node.cache().stats().memoryDrops()).isZero();
  }

  @Test
  void aPutThatTheNetworkDeliversAfterRecoveryIsNotKept() throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node node = node(relay.port(), "redis.timeout=300ms");
    var delivery = relay.delay("outdated");
    node.cache().put(1, "outdated");
    node.connected().cache().remove(1);
    redis.command("HSET shop::a:1 untouched yet");
    delivery.complete(true);
    eventually().until(() -> redis.command("HEXISTS shop::a:1 untouched").equals("0"));
    assertThat(node.cache().get(1)).isNull();
  }

  @Test
  void aFullRedisGetsNoMoreValuesButStillLosesTheOldOnes() {
    Node writer = node(redis.port);
    Node reader = node(redis.port);
    writer.cache().put(1, "old");
    reader.sees(1, "old");
    redis.command("CONFIG SET maxmemory 1");
    writer.cache().put(1, "new");
    reader.sees(1, null);
    assertThat(redis.entries()).isZero();
    assertThat(writer.cache().get(1)).isEqualTo("new");
  }

  @Test
  void loadsThatEndOnAFullRedisAreNotSavedAndCauseNoOutage() {
    Node node = node(redis.port);

    node.cache()
        .getAll(
            List.of(1, 2, 3, 4),
            keys -> {
              redis.command("CONFIG SET maxmemory 1");
              return Map.of(1, "a", 2, "b", 3, "c", 4, "d");
            });

    assertThat(node.isConnected()).isTrue();
    assertThat(redis.entries()).isZero();
    assertThat(node.cache().get(4)).isEqualTo("d");
  }

  @Test
  void aContextThatStartsAgainHasRecoveredByThen(CapturedOutput log) {
    Node node = node(redis.port);
    ConfigurableApplicationContext context = node.context();
    // Spring 7 has these two.
    Method pause = ClassUtils.getMethodIfAvailable(context.getClass(), "pause");
    Method restart = ClassUtils.getMethodIfAvailable(context.getClass(), "restart");
    for (boolean pauses : List.of(false, pause != null)) {
      List.of("missed", "evicted").forEach(key -> node.cache().put(key, "old"));
      if (pauses) {
        ReflectionUtils.invokeMethod(pause, context);
      } else {
        context.stop();
      }
      redis.command("DEL shop::a:missed");
      node.cache().remove("evicted");
      if (pauses) {
        ReflectionUtils.invokeMethod(restart, context);
      } else {
        context.start();
      }

      assertThat(node.isConnected()).isTrue();
      node.cache().put("after", "new");
      assertThat(node.cache().keys()).containsExactly("after");
      assertThat(redis.command("KEYS shop::a:*")).isEqualTo("shop::a:after");
    }
    assertThat(log).doesNotContain("Redis cannot be used");
  }

  @Test
  void bootsIndicatorStaysOnIfAHealthGroupNamesIt() {
    Node node =
        node(
            "management.endpoint.health.group.readiness.exclude=db,redis spring.data.redis.port="
                + redis.port);

    assertThat(node.context().getEnvironment().getProperty("management.health.redis.enabled"))
        .isNull();
  }
}
