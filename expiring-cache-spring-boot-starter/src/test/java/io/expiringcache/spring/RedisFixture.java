package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.ClassUtils;

/** Starts Redis processes and nodes, and ends them after each test. */
@ExtendWith(OutputCaptureExtension.class)
abstract class RedisFixture {
  @TempDir Path folder;
  private final Deque<AutoCloseable> started = new ArrayDeque<>();

  /** Other processes keep their own time, so these tests poll for what they expect. */
  static ConditionFactory eventually() {
    return Awaitility.await()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofSeconds(45));
  }

  <T extends AutoCloseable> T own(T resource) {
    started.push(resource);
    return resource;
  }

  RedisProcess redis(String configuration, String... options) throws IOException {
    return own(new RedisProcess(folder, configuration, options));
  }

  /** Starts masters with equal shares of the slots, in order. */
  List<RedisProcess> cluster(int size) throws IOException {
    List<RedisProcess> masters = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      RedisProcess master = redis("save \"\"\ncluster-enabled yes");
      int share = i;
      master.takeSlots(slot -> slot * size / 16384 == share);
      masters.forEach(other -> master.command("CLUSTER MEET 127.0.0.1 " + other.port));
      masters.add(master);
    }
    eventually()
        .until(
            () ->
                masters.stream()
                    .allMatch(
                        master -> master.command("CLUSTER INFO").contains("cluster_state:ok")));
    return masters;
  }

  RedisProcess replicaOf(RedisProcess master) throws IOException {
    master.command("CONFIG SET repl-diskless-sync-delay 0");
    RedisProcess replica =
        redis("save \"\"\nrepl-diskless-sync-delay 0\nreplicaof 127.0.0.1 " + master.port);
    eventually().until(() -> replica.command("INFO replication").contains("master_link_status:up"));
    return replica;
  }

  /** Swaps the roles without closing a connection. */
  static void failOver(RedisProcess master, RedisProcess replica) {
    eventually().until(() -> master.command("FAILOVER").equals("OK"));
    eventually()
        .until(
            () ->
                replica.command("ROLE").startsWith("master")
                    && master.command("INFO replication").contains("no-failover"));
  }

  Node node(int port, String... settings) {
    return node("spring.data.redis.port=" + port, settings).connected();
  }

  /** The timeout is long unless a test is about it, so that a busy machine is not an outage. */
  Node node(String connection, String... settings) {
    List<Class<?>> sources =
        new ArrayList<>(List.of(Source.class, Tagged.class, ExpiringCacheAutoConfiguration.class));
    Stream.of(
            "org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration",
            "org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration")
        .filter(name -> ClassUtils.isPresent(name, null))
        .forEach(name -> sources.add(ClassUtils.resolveClassName(name, null)));
    return own(
        new Node(
            new SpringApplicationBuilder(sources.toArray(Class<?>[]::new))
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .properties(
                    "spring.application.name=shop",
                    "spring.data.redis.host=127.0.0.1",
                    "expiring-cache.defaults.store=redis",
                    "expiring-cache.redis.timeout=2s")
                .properties(connection.split(" "))
                .run(
                    Stream.of(settings)
                        .map(each -> "--expiring-cache." + each)
                        .toArray(String[]::new))));
  }

  @AfterEach
  void stopAll() throws Exception {
    while (!started.isEmpty()) {
      started.pop().close();
    }
    eventually().untilAsserted(() -> assertThat(Contexts.ownThreads()).isEmpty());
  }

  record Node(ConfigurableApplicationContext context) implements AutoCloseable {
    ExpiringCache<Object, Object> cache() {
      return cache("a");
    }

    ExpiringCache<Object, Object> cache(String name) {
      return Contexts.nativeCache(context, name);
    }

    Object call(String method, Object key, Supplier<Object> answer) {
      context.getBean(Source.class).answer(answer);
      return Results.call(context.getBean(Source.class), method, key);
    }

    String health() {
      return Contexts.health(context);
    }

    boolean isConnected() {
      return health().startsWith("UP");
    }

    boolean holds(Object key) {
      return cache().remainingTtl(key).isPresent();
    }

    Node connected() {
      eventually().until(this::isConnected);
      return this;
    }

    void sees(Object key, Object value) {
      eventually().untilAsserted(() -> assertThat(cache().get(key)).isEqualTo(value));
    }

    @Override
    public void close() {
      context.close();
    }
  }

  /** What must hold in every topology. */
  static void assertInvalidationsCross(Node first, Node second) {
    List<Object> keys =
        IntStream.range(0, 300).<Object>mapToObj(i -> CacheKey.of(i % 3, i)).toList();
    first
        .cache()
        .getAll(
            keys,
            missing -> missing.stream().collect(Collectors.toMap(key -> key, key -> "loaded")));
    assertThat(second.cache().getAll(keys, missing -> Map.of())).hasSize(300);
    first.cache().put(keys.get(0), "put");
    second.sees(keys.get(0), "put");
    first.cache().remove(keys.get(1));
    second.sees(keys.get(1), null);
    first.cache().removeByPrefix(2);
    eventually().until(() -> second.cache().getAll(keys, missing -> Map.of()).size() == 199);
    first.cache().clear();
    first.cache().put("after", "clear");
    eventually().until(() -> second.cache().getAll(keys, missing -> Map.of()).isEmpty());
    second.sees("after", "clear");
  }
}
