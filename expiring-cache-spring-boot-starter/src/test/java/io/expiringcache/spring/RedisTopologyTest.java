package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.springframework.data.redis.connection.RedisStaticMasterReplicaConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

@Tag("slow")
class RedisTopologyTest extends RedisFixture {

  @Test
  void aClusterOfThreeMasters() throws Exception {
    List<RedisProcess> masters = cluster(3);
    Node first =
        node("spring.data.redis.cluster.nodes=127.0.0.1:" + masters.get(0).port).connected();
    Node second =
        node("spring.data.redis.cluster.nodes=127.0.0.1:" + masters.get(1).port).connected();
    assertInvalidationsCross(first, second);
    assertThat(masters).allMatch(master -> master.calls("hset") > 50 && master.calls("scan") > 0);

    try (Node watchful =
        node(
            "spring.data.redis.cluster.nodes=127.0.0.1:" + masters.get(0).port,
            "redis.timeout=200ms",
            "redis.key-prefix=other")) {
      for (RedisProcess master : masters) {
        watchful.connected();
        master.freeze(true);
        eventually().until(() -> !watchful.isConnected());
        master.freeze(false);
      }
    }
    first.connected();
    second.connected();
    masters.get(2).close();
    eventually().until(() -> !first.isConnected() && !second.isConnected());
    first.cache().remove("after");
    masters.get(2).start();
    second.connected().sees("after", null);
  }

  @Test
  void aSentinelFailoverToAReplicaThatMissedAnEvict() throws IOException {
    RedisProcess master = redis("save \"\"\nrepl-diskless-sync-delay 0");
    RedisProcess replica =
        redis("save \"\"\nreplica-read-only no\nreplicaof 127.0.0.1 " + master.port);
    eventually().until(() -> replica.command("INFO replication").contains("master_link_status:up"));
    RedisProcess sentinel =
        redis(
            "sentinel monitor main 127.0.0.1 "
                + master.port
                + " 1\nsentinel failover-timeout main 5000",
            "--sentinel");
    eventually()
        .until(() -> sentinel.command("SENTINEL replicas main").contains("master-link-status\nok"));
    String connection =
        "spring.data.redis.sentinel.master=main spring.data.redis.sentinel.nodes=127.0.0.1:"
            + sentinel.port;
    Node first = node(connection).connected();
    Node second = node(connection).connected();
    first.cache().put(1, "old");
    eventually().until(() -> replica.command("COPY shop::a:1 shop::a:2").equals("1"));

    master.close();
    // Impatient only now, or a busy machine could start the failover early.
    assertThat(sentinel.command("SENTINEL SET main down-after-milliseconds 1000")).isEqualTo("OK");
    // The replica is not asked, since its promotion cuts off all its clients.
    eventually()
        .until(
            () ->
                sentinel
                    .command("SENTINEL get-master-addr-by-name main")
                    .endsWith("\n" + replica.port));
    assertThat(first.connected().cache().get(2)).isNull();
    second.connected();
    // Each node's recovery tells the other to drop its memory, which would defeat the next loads.
    first.cache().put("heard", "not yet");
    second.cache().put("heard", "all");
    first.sees("heard", "all");
    assertInvalidationsCross(first, second);
  }

  @Test
  void aPlannedClusterFailoverIsNoticed() throws IOException {
    RedisProcess master = redis("save \"\"\ncluster-enabled yes\nrepl-diskless-sync-delay 0");
    RedisProcess replica = redis("save \"\"\ncluster-enabled yes");
    master.takeSlots(slot -> true);
    replica.command("CLUSTER MEET 127.0.0.1 " + master.port);
    eventually()
        .until(
            () ->
                replica
                    .command("CLUSTER REPLICATE " + master.command("CLUSTER MYID"))
                    .equals("OK"));
    Node node =
        node("spring.data.redis.cluster.nodes=127.0.0.1:" + master.port, "redis.timeout=500ms")
            .connected();
    node.cache().put(1, "old");
    eventually().until(() -> replica.command("KEYS *").contains("shop::a:1"));
    replica.command("CLUSTER FAILOVER TAKEOVER");
    eventually().until(() -> !replica.command("KEYS *").contains("shop::a:1"));
    assertThat(replica.command("ROLE")).startsWith("master");
  }

  @Test
  void aClusterThatGainsAMasterLosesNothing() throws IOException {
    RedisProcess old = cluster(1).get(0);
    Node node =
        node("spring.data.redis.cluster.nodes=127.0.0.1:" + old.port, "redis.timeout=500ms")
            .connected();
    node.cache().put(1, "kept");
    RedisProcess added = redis("save \"\"\ncluster-enabled yes");
    added.command("CLUSTER MEET 127.0.0.1 " + old.port);
    String id = added.command("CLUSTER MYID");
    eventually()
        .until(
            () ->
                added.command("CLUSTER INFO").contains("cluster_state:ok")
                    && old.command("CLUSTER NODES").contains(id));

    // An import raises its epoch, without which the old master could take the slot back.
    added.command("CLUSTER SETSLOT 0 IMPORTING " + old.command("CLUSTER MYID"));
    List.of(added, old).forEach(master -> master.command("CLUSTER SETSLOT 0 NODE " + id));

    eventually().until(() -> added.calls("time") > 0 && node.isConnected());
    assertThat(node.holds(1)).isTrue();
    assertThat(node.cache().stats().storePurges()).isZero();
  }

  @Test
  void aClusterWithoutSlotsIsAnOutageUntilItHasThem() throws IOException {
    RedisProcess master = redis("save \"\"\ncluster-enabled yes");
    Node node = node("spring.data.redis.cluster.nodes=127.0.0.1:" + master.port);
    node.cache().put(1, "put");
    assertThat(node.cache().get(2, key -> "loaded")).isEqualTo("loaded");
    assertThat(node.cache().get(1)).isEqualTo("put");
    assertThat(node.isConnected()).isFalse();

    master.takeSlots(slot -> true);
    node.connected().cache().put(3, "shared");
    assertThat(master.command("EXISTS shop::a:3")).isEqualTo("1");
  }

  @Test
  void aStaticListOfReplicasIsRefused() throws IOException {
    var listed = new RedisStaticMasterReplicaConfiguration("127.0.0.1", redis("save \"\"").port);
    Contexts.runner("defaults.store=redis", "redis.key-prefix=shop")
        .withBean(LettuceConnectionFactory.class, () -> new LettuceConnectionFactory(listed))
        .run(
            context ->
                assertThat(context).getFailure().rootCause().hasMessageContaining("static list"));
  }

  /** The first release's line also had UNLINK. */
  @Test
  void theManualsPermissionsAreEnough() throws IOException {
    RedisProcess redis = redis("save \"\"");
    String acl =
        Files.readAllLines(Path.of("../docs/redis-operations.md")).stream()
            .filter(line -> line.startsWith("ACL SETUSER"))
            .findFirst()
            .orElseThrow();
    assertThat(redis.command(acl)).isEqualTo("OK");
    String connection =
        "spring.data.redis.username=shop spring.data.redis.password=secret spring.data.redis.port="
            + redis.port;
    Node first = node(connection).connected();
    Node second = node(connection).connected();

    assertInvalidationsCross(first, second);
    first.call("plainSync", 1, () -> "loaded");

    second.sees(1, "loaded");
    assertThat(first.cache().stats().storeFailures() + second.cache().stats().storeFailures())
        .isZero();
  }

  @Test
  void aSilentSentinelOnlyDelaysTheConnection() throws IOException {
    RedisProcess master = redis("save \"\"");
    RedisProcess sentinel =
        redis("sentinel monitor main 127.0.0.1 " + master.port + " 1", "--sentinel");
    ServerSocket silent = own(new ServerSocket(0, 50, InetAddress.getLoopbackAddress()));
    Node node =
        node(
            "spring.data.redis.timeout=2s spring.data.redis.sentinel.master=main spring.data.redis.sentinel.nodes="
                + "127.0.0.1:%d,127.0.0.1:%d".formatted(silent.getLocalPort(), sentinel.port),
            "redis.timeout=900ms");
    node.connected().cache().put(1, "shared");
    assertThat(master.command("EXISTS shop::a:1")).isEqualTo("1");
  }
}
