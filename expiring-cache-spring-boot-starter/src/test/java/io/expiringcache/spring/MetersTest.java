package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ManualTicker;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class MetersTest {

  @Test
  void aScrapeShowsEarlyAndLateCachesBesideAnotherProvider() {
    runner("caches.early.max-entries=1")
        .withBean(ManualTicker.class)
        .run(
            context -> {
              var prometheus = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
              prometheus.counter(
                  "cache.gets",
                  "cache",
                  "x",
                  "name",
                  "x",
                  "cache.manager",
                  "other",
                  "result",
                  "hit");
              context.getBean(MeterBinder.class).bindTo(prometheus);
              cache(context, "early").put("secret", 1);
              cache(context, "early").put(2, 2);
              cache(context, "late").get(1, () -> 1);
              cache(context, "late").get(1);
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(5));
              nativeCache(context, "late").sweep();

              String early = "{cache=\"early\",cache_manager=\"cacheManager\",name=\"early\"";
              String late = early.replace("early", "late");
              assertThat(prometheus.scrape())
                  .contains(
                      "cache_puts_total" + early + "} 2.0",
                      "cache_evictions_total" + early + "} 1.0",
                      "cache_size" + early + "} ",
                      "cache_gets_total" + late + ",result=\"hit\"} 1.0",
                      "cache_gets_total" + late + ",result=\"miss\"} 1.0",
                      "expiringcache_loads_seconds_count" + late + ",result=\"success\"} 1",
                      "expiringcache_sweeps_seconds_count" + late,
                      "cause=\"expired\",name=\"late\"} 1.0",
                      "cache_manager=\"other\"")
                  .doesNotContain("secret");
            });
  }
}
