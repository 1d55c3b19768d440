package io.expiringcache.spring.internal;

import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import java.util.stream.Stream;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.cache.CacheManager;

/**
 * Defines our manager after every configuration class has been read. Boot then still makes the
 * manager that it would without the starter, and it is known whether another one is primary.
 */
final class CoexistingManagerRegistrar implements BeanDefinitionRegistryPostProcessor {
  @Override
  public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
    // After AOT processing, the definition is there already.
    if (registry.containsBeanDefinition(ExpiringCacheManager.COEXISTING_NAME)) {
      return;
    }
    RootBeanDefinition manager = new RootBeanDefinition(ExpiringCacheManager.class);
    manager.setPrimary(
        Stream.of(
                ((ListableBeanFactory) registry)
                    .getBeanNamesForType(CacheManager.class, true, false))
            .filter(registry::containsBeanDefinition)
            .noneMatch(name -> registry.getBeanDefinition(name).isPrimary()));
    registry.registerBeanDefinition(ExpiringCacheManager.COEXISTING_NAME, manager);
  }
}
