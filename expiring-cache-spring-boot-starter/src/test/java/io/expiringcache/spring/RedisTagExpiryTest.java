package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class RedisTagExpiryTest extends RedisFixture {
  /** If it went sooner the entry would be lost, and if it never went it would be a leak. */
  @Test
  void theKeyOfATagExpiresSoonAfterItsEntry() throws IOException {
    RedisProcess redis = redis("save \"\"");

    node(redis.port, "defaults.ttl=10m").cache().put(1, "value", List.of("red"));

    String tag = redis.command("KEYS shop::{tags}-*");
    long entryLeft = Long.parseLong(redis.command("PTTL shop::a:1"));
    assertThat(Long.parseLong(redis.command("PTTL " + tag))).isBetween(entryLeft, 660_000L);
  }
}
