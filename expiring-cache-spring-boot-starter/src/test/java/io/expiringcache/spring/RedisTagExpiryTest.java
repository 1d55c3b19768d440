package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class RedisTagExpiryTest extends RedisFixture {
  private static final String[] FOREVER = {"defaults.ttl=forever", "defaults.max-entries=1"};

  /** If it went sooner the entry would be lost, and if it never went it would be a leak. */
  @Test
  void theKeyOfATagExpiresSoonAfterItsEntry() throws IOException {
    RedisProcess redis = redis("save \"\"");

    node(redis.port, "defaults.ttl=10m").cache().put(1, "value", List.of("red"));

    String tag = redis.command("KEYS shop::{tags}-*");
    long entryLeft = Long.parseLong(redis.command("PTTL shop::a:1"));
    assertThat(Long.parseLong(redis.command("PTTL " + tag))).isBetween(entryLeft, 660_000L);
  }

  @Test
  void whatLongLivedTagsLeaveBehindIsDeleted() throws IOException {
    RedisProcess redis = redis("save \"\"");
    assertLeftoversAreDeleted(node(redis.port, FOREVER), List.of(redis), 2000);
  }

  @Test
  @Tag("slow")
  void whatLongLivedTagsLeaveBehindIsDeletedInACluster() throws IOException {
    List<RedisProcess> masters = cluster(2);
    Node node = node("spring.data.redis.cluster.nodes=127.0.0.1:" + masters.get(0).port, FOREVER);
    assertLeftoversAreDeleted(node.connected(), masters, 100);
  }

  private static void assertLeftoversAreDeleted(Node node, List<RedisProcess> masters, int count) {
    for (int i = 0; i < count; i++) {
      node.cache().put("replaced", i, List.of("version" + i));
      node.cache().put(i, "invalidated", List.of("red", "own" + i));
    }
    node.cache("b").put(1, "cleared", List.of("cleared"));
    node.cache("b").clear();
    node.cache().put("kept", "value", List.of("blue"));
    node.cache().put("untagged", "value");
    node.cache().removeByTag("red");

    eventually()
        .untilAsserted(
            () -> {
              // Spares the test the pause between two passes.
              masters.forEach(master -> master.command("HDEL shop::{tags} sweep"));
              assertThat(keys(masters, "*::*:*"))
                  .containsOnly("shop::a:replaced", "shop::a:kept", "shop::a:untagged");
              assertThat(keys(masters, "shop::{tags}-*")).hasSize(2);
            });
    List.of(1, 2).forEach(key -> node.cache().get(key, missing -> "takes the place in memory"));
    assertThat(node.cache().get("kept")).isEqualTo("value");
    assertThat(node.cache().get("replaced")).isEqualTo(count - 1);
    assertThat(node.cache().stats().storeFailures()).isZero();
  }

  private static List<String> keys(List<RedisProcess> masters, String pattern) {
    return masters.stream().flatMap(master -> master.command("KEYS " + pattern).lines()).toList();
  }

  @Test
  void withoutScanAnInvalidatedEntryGoesWhenItIsReadOrAfterAMonth() throws IOException {
    RedisProcess redis = redis("save \"\"\nuser default on nopass ~* &* +@all -scan");
    Node node = node(redis.port, FOREVER);
    node.cache().put(1, "old", List.of("red"));
    node.cache().removeByTag("red");
    assertThat(Long.parseLong(redis.command("TTL shop::a:1"))).isBetween(2_591_000L, 2_592_000L);

    assertThat(node.cache().get(1)).isNull();

    eventually().until(() -> redis.entries() == 0);
  }
}
