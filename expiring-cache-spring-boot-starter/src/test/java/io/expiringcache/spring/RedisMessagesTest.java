package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import java.io.IOException;
import java.time.LocalDateTime;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.cache.interceptor.SimpleKey;

/** What a node with a secret does with the messages of those who lack it. */
class RedisMessagesTest extends RedisFixture {
  private static final String PACKAGE = "allowed-packages=io.expiringcache.spring";
  private static final String SECRET = "secret=the secret of the real nodes";
  private static final String OTHER_SECRET = "secret=the secret of somebody else";
  private static final AtomicInteger MADE_FOR_A_MESSAGE = new AtomicInteger();

  private RedisProcess redis;
  private Node node;

  record Id(int number) {
    Id {
      if (Thread.currentThread().getName().contains("redis-inbox")) {
        MADE_FOR_A_MESSAGE.incrementAndGet();
      }
    }
  }

  @BeforeEach
  void start() throws IOException {
    MADE_FOR_A_MESSAGE.set(0);
    redis = redis("save \"\"");
    node = node(redis.port, PACKAGE, SECRET);
  }

  /** Loads, since the message of a put would have the other nodes read the key. */
  private void hold(Object... keys) {
    List.of(keys).forEach(key -> node.cache().get(key, missing -> "old"));
  }

  private void awaitDrop(Object key) {
    eventually().until(() -> !node.holds(key));
  }

  private void publish(String message) {
    assertThat(redis.command("PUBLISH shop::invalidations \"" + message + "\"")).isEqualTo("1");
  }

  @Test
  void aMessageWithoutTheSecretInvalidatesAndMakesNoObject() {
    Node unsigned = node(redis.port, PACKAGE);
    Object kept = CacheKey.of(1, "kept");
    for (Object key :
        List.of(
            7L,
            "a~b=c",
            new UUID(1, 2),
            LocalDateTime.of(2020, 1, 2, 3, 4),
            new SimpleKey(1, null, true),
            CacheKey.of(1, 2.5),
            CacheKey.of(2, new Id(1)))) {
      hold(key, kept);
      unsigned.cache().remove(key);
      awaitDrop(key);
      assertThat(node.holds(kept)).as("beside " + key).isTrue();
    }
    Id id = new Id(1);
    for (Node sender : List.of(unsigned, node(redis.port, PACKAGE, OTHER_SECRET))) {
      for (Object key : List.of(id, List.of(List.of(id)), new SimpleKey(id, 1))) {
        hold(key);
        sender.cache().remove(key);
        awaitDrop(key);
      }
      hold(CacheKey.of(id, 2));
      sender.cache().removeByPrefix(id);
      awaitDrop(CacheKey.of(id, 2));
      sender.close();
    }
    assertThat(MADE_FOR_A_MESSAGE).hasValue(0);
  }

  @Test
  void aSignedMessageDropsOnlyItsKeys() {
    Node peer = node(redis.port, PACKAGE, SECRET + ",a secret that is to come next");
    List<Id> ids = IntStream.range(0, 200).mapToObj(Id::new).toList();
    hold(new Id(0), new Id(199), new Id(200), CacheKey.of(new Id(-1), 2));

    peer.cache().removeAll(ids);
    peer.cache().removeByPrefix(new Id(-1));

    awaitDrop(CacheKey.of(new Id(-1), 2));
    assertThat(node.cache().keys()).containsExactly(new Id(200));
  }

  @Test
  void aForgedNumberLetsNoEntryOutlastItsInvalidation() {
    long ahead = TimeUnit.MILLISECONDS.toMicros(System.currentTimeMillis() + 3_600_000);
    hold("last");
    publish("x\\t0\\t9999999999999999\\t\\na\\nprefix\\n");
    awaitDrop("last");
    node.cache().put(1, "cleared");
    node.cache().clear();
    hold("last");
    publish("x\\t0\\t" + ahead + "\\ttags\\t" + "A".repeat(22) + "\\na\\nprefix\\n");
    publish("x\\na\\nkey\\nlast");
    awaitDrop("last");
    Node later = node(redis.port, PACKAGE, SECRET);

    node.cache().put(2, "invalidated", List.of("red"));
    node.close();
    later.cache().removeByTag("red");
    later.cache().put(3, "new", List.of("red"));

    assertThat(later.cache().getAll(List.of(1, 2), keys -> Map.of())).isEmpty();
  }
}
