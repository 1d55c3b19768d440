package io.expiringcache.spring.internal.validation;

import io.expiringcache.spring.CacheTtl;
import io.expiringcache.spring.internal.plan.CacheableAllOperation;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;

/** Finds the caches whose entries may outlive the cache's TTL, through {@link CacheTtl}. */
public final class CachesWithOwnTtls {
  private CachesWithOwnTtls() {}

  public static Set<String> in(ConfigurableListableBeanFactory beans) {
    BeanMethods methods = new BeanMethods(beans);
    return methods
        .all()
        .filter(
            method ->
                method.find(CacheTtl.class) != null || method.findOnClass(CacheTtl.class) != null)
        .flatMap(
            method ->
                Stream.concat(
                    methods.operationsOf(method).stream(),
                    Stream.ofNullable(CacheableAllOperation.of(method))
                        .map(CacheableAllOperation::operation)))
        .flatMap(operation -> operation.getCacheNames().stream())
        .collect(Collectors.toSet());
  }
}
