package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheStats;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A Redis at maxmemory, which evicts the store's own keys as well as entries. */
class RedisEvictionTest extends RedisFixture {
  private static final String TWO_USERS = "save \"\"\nuser blind on >secret ~* &* +@all -info";
  private static final String WITHOUT_INFO = "save \"\"\nuser default on nopass ~* &* +@all -info";
  private static final List<String> POLICIES =
      List.of(
          "volatile-ttl",
          "volatile-lru",
          "volatile-lfu",
          "volatile-random",
          "allkeys-lru",
          "allkeys-lfu",
          "allkeys-random",
          "noeviction");

  private static void assertNothingWasThrownAway(Node node) {
    CacheStats stats = node.cache().stats();
    assertThat(List.of(stats.storeFailures(), stats.memoryDrops(), stats.storePurges()))
        .containsOnly(0L);
    assertThat(node.isConnected()).isTrue();
  }

  private static void evictCounts(RedisProcess redis) {
    assertThat(redis.command("DEL " + redis.command("KEYS *-count"))).isEqualTo("1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void noPolicyPurgesACacheOrRevivesAValue(boolean withInfo) throws IOException {
    RedisProcess redis = redis(TWO_USERS);
    String connection =
        (withInfo ? "" : "spring.data.redis.username=blind spring.data.redis.password=secret ")
            + "spring.data.redis.port="
            + redis.port;
    Node node = node(connection, "defaults.ttl=7d", "caches.b.max-entries=1").connected();
    assertThat(node.health().contains("redisRefuses=INFO")).isNotEqualTo(withInfo);
    node.cache().put("in memory", "kept");
    String padding = "x".repeat(20_000);

    for (String policy : POLICIES) {
      redis.command("CONFIG SET maxmemory-policy " + policy);
      redis.command("CONFIG SET maxmemory " + (redis.info("used_memory") + 300_000));
      long evicted = redis.info("evicted_keys");
      for (int i = 0; i < 60; i++) {
        String key = policy + i;
        node.cache("b").put(key, padding, List.of(key));
        if (i % 3 == 0) {
          node.cache("b").removeByTag(key);
        } else if (i % 3 == 1) {
          node.cache("b").put(key, padding + "new");
        }
      }
      assertThat(redis.info("evicted_keys") > evicted).isEqualTo(!policy.equals("noeviction"));
      for (int i = 0; i < 60; i += 3) {
        assertThat(node.cache("b").get(policy + i)).as(policy).isNull();
        assertThat(node.cache("b").get(policy + (i + 1))).as(policy).isIn(null, padding + "new");
      }
      assertNothingWasThrownAway(node);
    }
    assertThat(node.holds("in memory")).isTrue();
  }

  @Test
  void theEvictionOfOurOwnKeysCostsNoUntaggedEntryAndRevivesNothing() throws IOException {
    RedisProcess redis = redis(WITHOUT_INFO);
    Node node = node(redis.port);
    node.cache("b").put(1, "cleared");
    redis.command("COPY shop::b:1 cleared");
    node.cache("b").clear();
    node.cache().put("kept", "value");
    node.cache().put("invalidated", "old", List.of("red"));
    node.cache().removeByTag("red");
    node.cache().put("later", "new", List.of("red"));
    eventually().until(() -> isReclaimed(redis));
    redis.command("RENAME cleared shop::b:1");
    String created = redis.command("HGET shop::generations created");

    evictCounts(redis);
    redis.command("DEL shop::generations shop::{tags} " + redis.command("KEYS shop::{tags}-*"));
    node.cache().put("latest", "new", List.of("red"));

    eventually().until(() -> !redis.command("HGET shop::generations created").isEmpty());
    assertThat(redis.command("HGET shop::generations created")).isEqualTo(created);
    Node later = node(redis.port);
    assertThat(later.cache().getAll(List.of("kept", "invalidated"), keys -> Map.of()))
        .containsOnlyKeys("kept");
    assertThat(later.cache("b").get(1)).isNull();
    assertNothingWasThrownAway(node);
  }

  private static boolean isReclaimed(RedisProcess redis) {
    return redis.command("HMGET shop::generations newest reclaimed").lines().distinct().count()
        == 1;
  }

  @Test
  @Tag("slow")
  void aNodeThatHasMissedAClearDoesNotRestoreTheGenerations() throws IOException {
    RedisProcess redis = redis(WITHOUT_INFO);
    redis.command("ACL SETUSER default -scan");
    Relay relay = own(new Relay(redis.port));
    Node deaf = node(relay.port(), "redis.timeout=300ms");
    Node clearing = node(redis.port);
    clearing.cache().put(1, "old");
    relay.deafenSubscribers();
    var release = relay.delay("restoring");
    eventually().until(() -> relay.count("restoring") > 0);
    clearing.cache().clear();
    clearing.close();

    redis.command("DEL shop::generations");
    release.complete(true);

    eventually().until(() -> !redis.command("HGET shop::generations created").isEmpty());
    assertThat(node(redis.port).cache().get(1)).isNull();
    assertThat(deaf.connected().cache().get(1)).isNull();
  }

  @Test
  @Tag("slow")
  void aRestartFromASnapshotWithoutTheCountIsPurged() throws IOException {
    RedisProcess redis = redis(WITHOUT_INFO);
    Node node = node(redis.port, "redis.timeout=300ms");
    node.cache().put(1, "old");
    redis.command("DEL " + redis.command("KEYS *-count") + "\r\nSAVE");
    node.cache().remove(1);

    redis.close();
    redis.start();

    eventually().until(() -> node.cache().stats().storePurges() == 1);
    assertThat(node.connected().cache().get(1)).isNull();
  }

  @Test
  @Tag("slow")
  void aCountThatIsGoneFromAnotherServerBehindAnOpenConnectionIsALoss() throws IOException {
    RedisProcess redis = redis(WITHOUT_INFO);
    Relay proxy = own(new Relay(redis.port));
    Node node = node(proxy.port(), "redis.timeout=300ms");
    RedisProcess replica = redis(WITHOUT_INFO);
    node.cache().put(1, "old");
    redis.command("MIGRATE 127.0.0.1 " + replica.port + " shop::a:1 0 5000 COPY");
    redis.command("MIGRATE 127.0.0.1 " + replica.port + " shop::generations 0 5000 COPY");
    node.cache().remove(1);
    assertThat(replica.entries()).isEqualTo(1);

    proxy.failOverTo(replica.port);

    eventually().until(() -> node.cache().stats().storePurges() == 1);
    assertThat(node.connected().cache().get(1)).isNull();
  }
}
