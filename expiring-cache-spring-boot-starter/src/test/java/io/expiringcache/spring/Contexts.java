package io.expiringcache.spring;

import io.expiringcache.ExpiringCache;
import io.expiringcache.spring.internal.BootClasses;
import io.expiringcache.spring.internal.NoCachingAutoConfiguration;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.AutoConfigurations;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.test.util.ReflectionTestUtils;
import org.springframework.util.ClassUtils;

/** Real contexts with the starter, and Boot's own cache set-up where that is on the class path. */
final class Contexts {
  private Contexts() {}

  static ApplicationContextRunner runner(String... settings) {
    return new ApplicationContextRunner()
        .withConfiguration(
            AutoConfigurations.of(
                ExpiringCacheAutoConfiguration.class, NoCachingAutoConfiguration.class))
        .withConfiguration(present(BootClasses.CACHE_3, BootClasses.CACHE_4))
        .withPropertyValues(
            Stream.of(settings).map(each -> "expiring-cache." + each).toArray(String[]::new));
  }

  /** Those of the named auto-configurations that this version of Boot has. */
  static AutoConfigurations present(String... names) {
    return AutoConfigurations.of(
        Stream.of(names)
            .filter(name -> ClassUtils.isPresent(name, null))
            .map(name -> ClassUtils.resolveClassName(name, null))
            .toArray(Class<?>[]::new));
  }

  static Cache cache(ApplicationContext context, String name) {
    return context.getBean(CacheManager.class).getCache(name);
  }

  @SuppressWarnings("unchecked")
  static ExpiringCache<Object, Object> nativeCache(ApplicationContext context, String name) {
    return (ExpiringCache<Object, Object>) cache(context, name).getNativeCache();
  }

  /** By name, since the indicator's type differs between versions of Boot. */
  static String health(ApplicationContext context) {
    Object indicator = context.getBean("expiringCacheHealthIndicator");
    return ReflectionTestUtils.invokeMethod(indicator, "health").toString();
  }

  static List<String> ownThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> name.startsWith("expiring-cache"))
        .toList();
  }
}
