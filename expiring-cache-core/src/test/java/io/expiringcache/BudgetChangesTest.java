package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class BudgetChangesTest {
  @Test
  void anotherThreadCanAddACacheAfterTheLimitHasChangedAndItsBookkeepingCounts() {
    try (CacheRegistry registry = CacheRegistry.builder().maxMemory(1 << 20).build()) {
      MemoryBudget budget = registry.memoryBudget().orElseThrow();
      budget.setMaxBytes(2 << 20);

      new Caller<>(() -> registry.getOrCreate("a")).result();

      assertThat(budget.usedBytes()).isBetween(10_000L, 1L << 20);
    }
  }
}
