package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;

class RedisSecretTest extends RedisFixture {
  private static final String SECRET = "secret=one secret for two applications";

  @Test
  void aValueThatIsCopiedToAnotherKeyPrefixIsAMiss() throws IOException {
    RedisProcess redis = redis("save \"\"");
    Node shop = node(redis.port, SECRET);
    Node admin = node(redis.port, SECRET, "redis.key-prefix=admin");
    shop.cache().put(1, "the shop's");
    admin.cache().put(1, "the admin's");

    redis.command(
        "EVAL \"redis.call('HSET', KEYS[2], 'value:1', redis.call('HGET', KEYS[1], 'value:1'))\""
            + " 2 shop::a:1 admin::a:1");

    Node restarted = node(redis.port, SECRET, "redis.key-prefix=admin");
    assertThat(restarted.cache().get(1)).isNull();
    assertThat(restarted.cache().stats().unreadableRecords()).isEqualTo(1);
    assertThat(node(redis.port, SECRET, "redis.key-prefix=shop:").cache().get(1))
        .isEqualTo("the shop's");
  }
}
