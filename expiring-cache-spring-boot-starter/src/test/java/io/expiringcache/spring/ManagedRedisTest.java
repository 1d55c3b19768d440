package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.CacheStats;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.RedisStandaloneConfiguration;
import org.springframework.data.redis.connection.jedis.JedisConnectionFactory;

/** Servers that forbid commands, shard behind one address, or fail over behind a name. */
@Tag("slow")
class ManagedRedisTest extends RedisFixture {
  private static final String PLAIN = "save \"\"";

  private static void assertNothingWasLost(Node... nodes) {
    for (Node node : nodes) {
      CacheStats stats = node.cache().stats();
      assertThat(List.of(stats.storeFailures(), stats.memoryDrops(), stats.storePurges()))
          .containsOnly(0L);
      assertThat(node.isConnected()).isTrue();
    }
  }

  @Test
  void aClusterOfOneThatIsReachedByHostAndPort() throws IOException {
    RedisProcess redis = cluster(1).get(0);
    Node first = node(redis.port);
    Node second = node(redis.port);

    assertInvalidationsCross(first, second);
    first.cache().removeAll(IntStream.range(0, 3000).boxed().toList());

    eventually().until(() -> redis.command("KEYS shop::a:*").equals("shop::a:after"));
    assertNothingWasLost(first, second);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "user default on nopass ~* &* +@all -scan -unlink -info",
        "rename-command SCAN \"\"\nrename-command UNLINK \"\"\nrename-command INFO \"\""
      })
  void withoutScanUnlinkAndInfo(String configuration) throws IOException {
    Relay relay = own(new Relay(redis(PLAIN + "\n" + configuration).port));
    Node first = node(relay.port());
    Node second = node(relay.port());

    for (Runnable evict :
        List.<Runnable>of(
            () -> first.cache().removeByPrefix(1),
            first.cache()::clear,
            () -> first.cache().removeByPrefix(1))) {
      first.cache().put(CacheKey.of(1, 2), "old");
      second.sees(CacheKey.of(1, 2), "old");
      evict.run();
      assertThat(first.cache().get(CacheKey.of(1, 2))).isNull();
      second.sees(CacheKey.of(1, 2), null);
    }

    assertNothingWasLost(first, second);
    assertThat(first.health()).contains("redisRefuses=INFO, SCAN");
    assertThat(relay.count("SCAN")).as("once for each node at most").isBetween(1, 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"DEL", "PUBLISH", "EVAL", "HMGET"})
  void aCommandThatIsNeededIsNamedAndTheEvictIsKept(String command, CapturedOutput log)
      throws IOException {
    RedisProcess redis = redis(PLAIN);
    Node node = node(redis.port, "redis.timeout=500ms");
    node.cache().put(1, "old");

    redis.command("ACL SETUSER default -" + command);
    eventually().until(() -> node.health().matches("DEGRADED.*refuses " + command + ".*"));
    node.cache().remove(1);
    node.cache().put(2, "in memory");

    eventually()
        .until(
            () ->
                log.getAll().contains("Redis refuses " + command + ", which the cache needs, so"));
    assertThat(node.holds(2)).isTrue();
    redis.command("ACL SETUSER default +" + command);
    node.close();
    assertThat(redis.entries()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"PTTL", "HDEL"})
  void aCommandThatIsMissingFromTheStartIsNamedBeforeAnythingIsWritten(String command)
      throws IOException {
    RedisProcess redis = redis(PLAIN + "\nuser default on nopass ~* &* +@all -" + command);
    Node node = node("spring.data.redis.port=" + redis.port);

    assertThat(node.cache().get(1, key -> "loaded")).isEqualTo("loaded");

    assertThat(node.health()).startsWith("DEGRADED").contains("refuses " + command);
    assertThat(redis.entries()).isZero();
  }

  @Test
  void aLossOfWritesBehindAnOpenConnectionIsNoticed() throws IOException {
    RedisProcess redis = redis(PLAIN + "\nuser default on nopass ~* &* +@all -info");
    Node node = node(redis.port, "redis.timeout=300ms");
    node.cache().put(1, "old");
    redis.command("COPY shop::a:1 earlier");
    node.cache().remove(1);

    redis.command("RENAME earlier shop::a:1");
    redis.command("HSET " + redis.command("KEYS *-count") + " count 1");

    eventually().until(() -> node.cache().stats().storePurges() == 1);
    assertThat(node.connected().cache().get(1)).isNull();
  }

  @Test
  void anEvictThatAloneIsRefusedBecomesAClearAndIsNotReplayedForEver() throws IOException {
    RedisProcess redis = redis(PLAIN);
    Node node = node(redis.port, "redis.timeout=500ms");
    Node other = node(redis.port);
    node.cache().get(1, key -> "old");
    assertThat(other.cache().get(1)).isEqualTo("old");
    redis.command("ACL SETUSER default resetkeys ~shop::generations ~shop::{tags} ~shop::probe-*");

    node.cache().remove(1);

    eventually().until(() -> !other.holds(1));
    redis.command("ACL SETUSER default allkeys");
    assertThat(node.connected().cache().get(1)).isNull();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aNodeLeavesADemotedMasterAndItsEvictsArrive(boolean evictsAtOnce) throws IOException {
    RedisProcess master = redis(PLAIN);
    RedisProcess replica = replicaOf(master);
    Relay name = own(new Relay(master.port));
    String[] broadcast = {
      "defaults.store=memory", "defaults.broadcast=true", "redis.timeout=500ms"
    };
    Node stranded = node(name.port(), broadcast);
    stranded.cache();
    failOver(master, replica);
    Node other = node(replica.port, broadcast);
    other.cache().get(1, key -> "old");

    if (!evictsAtOnce) {
      eventually().until(() -> !stranded.isConnected());
    }
    stranded.cache().remove(1);
    assertThat(stranded.isConnected()).isFalse();
    name.moveTo(replica.port);

    other.sees(1, null);
    stranded.connected();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void withoutAServerIdAResetDeletesNothingButARestoredSnapshotIsPurged(
      boolean infoIsDenied, CapturedOutput log) throws IOException {
    RedisProcess redis =
        redis(PLAIN + (infoIsDenied ? "\nuser default on nopass ~* &* +@all -info" : ""));
    Relay relay = own(new Relay(redis.port).withoutServerId());
    Node node = node(relay.port(), "redis.timeout=500ms");
    node.cache().put(1, "old");

    relay.reset();
    eventually().until(() -> node.cache().stats().memoryDrops() > 0);
    assertThat(node.connected().cache().get(1)).isEqualTo("old");
    assertThat(node.cache().stats().storePurges()).isZero();

    redis.command("SAVE");
    node.cache().remove(1);
    redis.close();
    redis.start();
    eventually().until(() -> node.cache().stats().storePurges() > 0);
    assertThat(node.connected().cache().get(1)).isNull();
    assertThat(log)
        .contains("caches in Redis were cleared, because Redis has restarted or failed over");
  }

  @Test
  void applicationsWithOnePrefixInTwoDatabasesStayApart() throws IOException {
    int port = redis(PLAIN).port;
    Node elsewhere = node(port);
    String inDatabaseOne = "spring.data.redis.database=1 spring.data.redis.port=" + port;
    Node first = node(inDatabaseOne).connected();
    Node second = node(inDatabaseOne).connected();
    List.of(1, "last").forEach(key -> first.cache().get(key, k -> "own"));

    elsewhere.cache().put(1, "other");
    elsewhere.cache().clear();
    second.cache().remove("last");

    eventually().until(() -> !first.holds("last"));
    assertThat(first.holds(1)).isTrue();
    assertThat(second.cache().get(1)).isEqualTo("own");
  }

  @Test
  void anApplicationOnJedisSharesItsCacheAndKeepsItsFactory() throws IOException {
    RedisProcess redis = redis(PLAIN + "\nuser shop on >secret ~* &* +@all");
    String user =
        "spring.data.redis.username=shop spring.data.redis.password=secret spring.data.redis.port="
            + redis.port;
    Node onJedis = node("spring.data.redis.client-type=jedis " + user).connected();

    assertThat(redis.command("CLIENT LIST")).contains("user=shop");
    assertInvalidationsCross(onJedis, node(redis.port));
    assertThat(onJedis.context().getBean(RedisConnectionFactory.class))
        .isInstanceOf(JedisConnectionFactory.class);
  }

  @Test
  void aFactoryOfAnotherLibraryWithItsOwnAddressIsToldWhatToSet() throws IOException {
    var address = new RedisStandaloneConfiguration("127.0.0.1", redis(PLAIN).port);
    Contexts.runner("defaults.store=redis", "redis.key-prefix=shop")
        .withBean(JedisConnectionFactory.class, () -> new JedisConnectionFactory(address))
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .hasMessageContainingAll(
                        "JedisConnectionFactory", "Set spring.data.redis.host"));
  }
}
