package io.expiringcache.demo;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import java.net.ServerSocket;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import redis.embedded.RedisServer;

class RedisProfileTest {

  @Test
  void anEvictCrossesNodesAndAnOutageLeavesThemUp(@TempDir Path folder) throws Exception {
    int port;
    try (ServerSocket free = new ServerSocket(0)) {
      port = free.getLocalPort();
    }
    RedisServer redis =
        RedisServer.newRedisServer().bind("127.0.0.1").port(port).setting("save \"\"").build();
    redis.start();
    String[] settings = {
      "spring.profiles.active=redis",
      "spring.data.redis.port=" + port,
      "expiring-cache.redis.timeout=2s"
    };
    try (RunningShop first = new RunningShop(folder, settings);
        RunningShop second = new RunningShop(folder, settings)) {
      await().until(() -> first.isHealthy() && second.isHealthy());
      var shared = first.get("/products/1");
      assertThat(second.get("/products/1")).isEqualTo(shared);
      first.send("PUT", "/products/1", "{\"price\": 7.5}");
      await().until(() -> !second.get("/products/1").equals(shared));

      redis.stop();
      await().until(() -> !first.isHealthy());
      assertThat(first.get("/actuator/health").get("status").asString()).isEqualTo("UP");
      assertThat(first.get("/products/2").get("id").asInt()).isEqualTo(2);
    } finally {
      redis.stop();
    }
  }
}
