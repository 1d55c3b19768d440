package io.expiringcache.spring.internal.actuator;

import io.expiringcache.spring.internal.manager.ConfiguredStores;
import java.util.Map;
import java.util.TreeMap;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

/**
 * Reports the stores. A failing one is DEGRADED, a status that Boot leaves out of the overall
 * health: the application still serves. The types moved in Boot 4, so there is one class for each
 * version.
 */
record StoreHealth(String status, Map<String, String> details) {

  static StoreHealth of(ConfiguredStores stores) {
    Map<String, String> details = new TreeMap<>();
    stores.open().forEach((kind, store) -> details.put(kind, store.problem().orElse("available")));
    String status = details.values().stream().allMatch("available"::equals) ? "UP" : "DEGRADED";
    if (!stores.refusedCommands().isEmpty()) {
      details.put("redisRefuses", String.join(", ", stores.refusedCommands()));
    }
    return new StoreHealth(status, details);
  }

  record OnBoot3(ConfiguredStores stores)
      implements org.springframework.boot.actuate.health.HealthIndicator {
    @Override
    public org.springframework.boot.actuate.health.Health health() {
      StoreHealth health = of(stores);
      return org.springframework.boot.actuate.health.Health.status(health.status)
          .withDetails(health.details)
          .build();
    }
  }

  record OnBoot4(ConfiguredStores stores) implements HealthIndicator {
    @Override
    public Health health() {
      StoreHealth health = of(stores);
      return Health.status(health.status).withDetails(health.details).build();
    }
  }
}
