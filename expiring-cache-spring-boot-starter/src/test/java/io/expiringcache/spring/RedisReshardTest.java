package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import java.io.IOException;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** A cluster of two masters, in which the slot of one key is on its way from one to the other. */
@Tag("slow")
class RedisReshardTest extends RedisFixture {
  private static final CacheKey KEY = CacheKey.of(1, 1);
  private static final String STORED = "shop::a:1:1:=CacheKey";
  private RedisProcess source;
  private RedisProcess target;
  private Node node;

  @BeforeEach
  void beginToMoveTheSlot() throws IOException {
    List<RedisProcess> masters = cluster(2);
    node = node("spring.data.redis.cluster.nodes=127.0.0.1:" + masters.get(0).port).connected();
    node.cache().put(KEY, "old");
    int slot = Integer.parseInt(masters.get(0).command("CLUSTER KEYSLOT " + STORED));
    source = masters.get(slot / 8192);
    target = masters.get(1 - slot / 8192);
    assertThat(
            List.of(
                target.command(
                    "CLUSTER SETSLOT " + slot + " IMPORTING " + source.command("CLUSTER MYID")),
                source.command(
                    "CLUSTER SETSLOT " + slot + " MIGRATING " + target.command("CLUSTER MYID"))))
        .containsOnly("OK");
  }

  @Test
  void aPutIsKeptAndAPrefixEvictFindsAKeyThatMovesBetweenItsScans() throws Exception {
    node.cache().put(KEY, "new");
    assertThat(node.cache().stats().storeFailures()).isZero();
    assertThat(source.command("HGET " + STORED + " value:1")).contains("new");

    try (Socket mover = new Socket("127.0.0.1", source.port)) {
      send(mover, "PING");
      assertThat(mover.getInputStream().read()).isEqualTo('+');
      source.freeze(true);
      send(mover, "MIGRATE 127.0.0.1 " + target.port + " " + STORED + " 0 5000");
      var clear = CompletableFuture.runAsync(() -> node.cache().removeByPrefix(1));
      eventually().until(() -> target.calls("scan") > 0);
      source.freeze(false);
      clear.join();
    }

    assertThat(List.of(source.entries(), target.entries())).containsOnly(0);
  }

  private static void send(Socket socket, String command) throws IOException {
    socket.getOutputStream().write((command + "\r\n").getBytes(StandardCharsets.US_ASCII));
  }

  @Test
  void aMasterThatRefusesWritesDoesNotMakeTheNodeDropItsMemoryAgainAndAgain() {
    source.command("CONFIG SET min-replicas-to-write 1");
    node.cache().remove(KEY);
    node.cache().put(2, "in memory");

    int attempts = source.calls("subscribe") + target.calls("subscribe");
    eventually().until(() -> source.calls("subscribe") + target.calls("subscribe") > attempts + 1);

    assertThat(node.cache().get(2)).isEqualTo("in memory");
  }
}
