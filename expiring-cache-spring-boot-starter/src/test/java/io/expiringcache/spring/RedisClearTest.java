package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RedisClearTest extends RedisFixture {
  private static final String MARKER = "shop::generations";

  private RedisProcess redis;

  @BeforeEach
  void startRedis() throws IOException {
    redis = redis("save \"\"");
  }

  @Test
  void aClearHoldsBeforeAnythingIsDeletedAndAnotherNodeReclaimsAfterACrash() throws IOException {
    Relay relay = own(new Relay(redis.port));
    Node clearing = node(relay.port());
    IntStream.range(0, 50).forEach(key -> clearing.cache().put(key, "old"));
    clearing.cache("b").put(1, "kept");
    relay.delay("SCAN");

    clearing.cache().clear();
    eventually().until(() -> relay.count("SCAN") > 0);
    relay.close();

    assertThat(redis.entries()).isEqualTo(51);
    Node later = node(redis.port);
    assertThat(later.cache().get(1)).isNull();
    assertThat(later.cache().getAll(List.of(1, 2, 3), missing -> Map.of(2, "new")))
        .isEqualTo(Map.of(2, "new"));
    redis.command("HSET " + MARKER + " reclaiming 0");
    eventually().until(() -> redis.entries() == 2);
    assertThat(redis.command("HGET shop::a:2 value:1")).contains("new");
    assertThat(later.cache("b").get(1)).isEqualTo("kept");
  }

  /** SCAN is forbidden, so that the cleared entries stay where they could be revived. */
  @ParameterizedTest
  @CsvSource({
    "DEL shop::generations, true",
    "DEL shop::generations, false",
    "SET shop::generations foreign, false",
    "HSET shop::generations newest damaged, false",
    "RENAME earlier shop::generations, true"
  })
  void aLostMarkerRevivesNothing(String loss, boolean aNodeRuns) {
    redis.command("ACL SETUSER default -scan");
    Node node = node(redis.port);
    node.cache().put(1, "old");
    redis.command("COPY " + MARKER + " earlier");
    node.cache().clear();
    if (!aNodeRuns) {
      node.close();
    }

    redis.command(loss);

    if (aNodeRuns) {
      assertThat(node.cache().get(1)).isNull();
      eventually().until(() -> node.cache().stats().storePurges() == 1);
    }
    assertThat(redis.entries()).isEqualTo(1);
    Node later = node(redis.port);
    assertThat(later.cache().get(1)).isNull();
    assertThat(later.cache().get(1, key -> "new")).isEqualTo("new");
    assertThat(redis.command("HGET shop::a:1 value:1")).contains("new");
  }

  @Test
  void aFullRedisStillClears() {
    Node first = node(redis.port);
    Node second = node(redis.port);
    first.cache().put(1, "old");
    second.sees(1, "old");
    redis.command("CONFIG SET maxmemory 1");

    first.cache().clear();

    second.sees(1, null);
    eventually().until(() -> redis.entries() == 0);
    assertThat(first.cache().stats().storeFailures()).isZero();
  }

  @Test
  void aJobThatClearsAndExitsLeavesNothingBehind() {
    Node job = node(redis.port);
    redis.command(
        "EVAL \"for i = 1, 20000 do redis.call('HSET', 'shop::a:' .. i, 'until', 1) end\" 0");

    job.cache().clear();
    job.close();

    assertThat(redis.entries()).isZero();
  }
}
