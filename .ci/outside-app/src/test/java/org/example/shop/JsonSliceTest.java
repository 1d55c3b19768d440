package org.example.shop;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.autoconfigure.json.JsonTest;
import org.springframework.cache.CacheManager;
import org.springframework.cache.support.NoOpCacheManager;
import org.springframework.context.annotation.Import;

/**
 * Even a slice that has no use for caches fails to start if caching is enabled without a manager.
 */
@JsonTest
@Import(OwnEnableCaching.class)
class JsonSliceTest {
  @Test
  void cachesNothing(@Autowired CacheManager caches) {
    assertThat(caches).isInstanceOf(NoOpCacheManager.class);
  }
}
