package io.expiringcache.spring;

/**
 * A bean that fills caches at start-up, usually by calling cached methods. Warmers run in the order
 * of their {@code @Order}, after disk caches are preloaded and before the application takes
 * requests. One that throws is logged, and start-up goes on.
 */
@FunctionalInterface
public interface CacheWarmer {

  /** Called once. */
  void warmUp() throws Exception;
}
