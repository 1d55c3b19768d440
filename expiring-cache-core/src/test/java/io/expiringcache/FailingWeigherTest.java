package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class FailingWeigherTest extends CacheFixture {
  /** Kept at no weight, such values would fill the heap while the estimate stayed at zero. */
  @Test
  void aValueThatCannotBeWeighedIsNotKept() {
    var cache = cache(builder -> builder.maxMemory(10_000).weigher((key, value) -> (Long) value));

    cache.put(1, "not a number");
    cache.put(2, -1L);
    cache.put(3, 1L);

    assertThat(cache.keys()).containsOnly(3);
  }
}
