package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class DiskComputeTest extends DiskFixture {
  @Test
  void theFunctionIsGivenAValueThatIsOnlyOnDisk() {
    restart();
    cache.put("count", 41);
    restart();

    assertThat(cache.compute("count", (key, old) -> old == null ? 1 : (int) old + 1)).isEqualTo(42);
  }
}
