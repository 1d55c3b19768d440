package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import org.junit.jupiter.api.Test;

class CacheRegistryTest {
  private final ManualTicker ticker = new ManualTicker();
  private final CacheRegistry registry =
      CacheRegistry.builder().maxCaches(2).eachCache((name, cache) -> cache.ticker(ticker)).build();

  @Test
  void savesAndReadsByNameAndParameters() {
    registry.save("groups", "admins", 1, "eu");
    registry.saveFor(Ttl.TEST, "users", "ada", 1, "eu");
    assertThat(registry.read("groups", String.class, 1, "eu")).isEqualTo("admins");
    assertThat(registry.read("groups", String.class, 1)).isNull();
    ticker.advance(Duration.ofSeconds(10));
    assertThat(registry.sweepAll()).isEqualTo(1);
    assertThat(registry.names()).containsExactly("groups", "users");
  }

  @Test
  void clearsOneOrAll() {
    registry.save("a", 1);
    registry.save("b", 2);
    registry.clear("a");
    registry.clear("unknown");
    assertThat(registry.read("a", Integer.class)).isNull();
    assertThat(registry.read("b", Integer.class)).isEqualTo(2);
    registry.clearAll();
    assertThat(registry.read("b", Integer.class)).isNull();
  }

  @Test
  void racingCallersGetOneCache() {
    Set<Object> caches = ConcurrentHashMap.newKeySet();
    Caller.inParallel(8, i -> caches.add(registry.getOrCreate("a")));
    assertThat(caches).hasSize(1);
  }

  @Test
  void refusesCachesPastItsLimitAndAfterClosing() {
    List.of("a", "b").forEach(registry::getOrCreate);
    assertThatIllegalStateException()
        .isThrownBy(() -> registry.getOrCreate("c"))
        .withMessageContaining("limit is 2");
    registry.close();
    assertThatIllegalStateException()
        .isThrownBy(() -> registry.getOrCreate("c"))
        .withMessageContaining("closed");
  }

  @Test
  void aNewCacheGetsItsSettingsAndIsAnnouncedOnceAndClosedWithTheRegistry() {
    var scheduler = new ScheduledThreadPoolExecutor(1);
    scheduler.setRemoveOnCancelPolicy(true);
    List<String> announced = new ArrayList<>();
    var own = CacheRegistry.builder().onCreate(cache -> announced.add(cache.name())).build();

    own.getOrCreate("a", builder -> builder.scheduler(scheduler, Duration.ofHours(1)));
    own.getOrCreate("a", builder -> builder.scheduler(scheduler, Duration.ofHours(1)));
    assertThat(announced).containsExactly("a");
    assertThat(scheduler.getQueue()).hasSize(1);

    own.close();
    assertThat(scheduler.getQueue()).isEmpty();
    scheduler.shutdown();
  }
}
