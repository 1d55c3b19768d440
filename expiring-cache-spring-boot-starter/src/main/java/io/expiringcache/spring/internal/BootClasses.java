package io.expiringcache.spring.internal;

/** Classes that moved between Boot 3 and Boot 4. One jar serves both by naming them as text. */
public final class BootClasses {
  public static final String CACHE_3 =
      "org.springframework.boot.autoconfigure.cache.CacheAutoConfiguration";
  public static final String CACHE_4 =
      "org.springframework.boot.cache.autoconfigure.CacheAutoConfiguration";
  public static final String CACHES_ENDPOINT_3 =
      "org.springframework.boot.actuate.cache.CachesEndpoint";
  public static final String CACHES_ENDPOINT_4 =
      "org.springframework.boot.cache.actuate.endpoint.CachesEndpoint";

  public static final String HEALTH_3 = "org.springframework.boot.actuate.health.HealthIndicator";
  public static final String HEALTH_4 =
      "org.springframework.boot.health.contributor.HealthIndicator";

  private BootClasses() {}
}
