package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.Map;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts small applications, so that what is measured is what a user gets. */
final class Applications {
  private Applications() {}

  static ConfigurableApplicationContext start(Map<String, Object> settings, Class<?>... sources) {
    return new SpringApplicationBuilder(sources)
        .web(WebApplicationType.NONE)
        .bannerMode(Banner.Mode.OFF)
        .registerShutdownHook(false)
        .properties(settings)
        .run();
  }

  static Cache cache(ApplicationContext context) {
    return requireNonNull(context.getBean(CacheManager.class).getCache("items"));
  }
}
