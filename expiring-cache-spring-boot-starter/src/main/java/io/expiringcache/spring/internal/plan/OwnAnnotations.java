package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.CacheEvictTags;
import io.expiringcache.spring.CacheableAll;
import java.lang.annotation.Annotation;
import java.util.Collection;
import java.util.List;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.Caching;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;

/** Our annotations that are operations of their own, beside Spring's three. */
public final class OwnAnnotations {
  public static final List<Class<? extends Annotation>> OPERATIONS =
      List.of(
          CacheableAll.class, CacheEvictAll.class, CacheEvictPrefix.class, CacheEvictTags.class);

  private static final List<Class<? extends Annotation>> SPRINGS =
      List.of(Cacheable.class, CachePut.class, CacheEvict.class, Caching.class);

  private OwnAnnotations() {}

  public static boolean areOn(AnnotatedMethod method) {
    return OPERATIONS.stream().anyMatch(type -> method.find(type) != null);
  }

  /**
   * Returns those of Spring's operations that apply. A method with an operation of its own is not
   * cached by its class's annotation. The class's invalidations stay, since they can do no harm.
   */
  public static List<CacheOperation> applicable(
      AnnotatedMethod method, Collection<CacheOperation> springs) {
    boolean overridden =
        areOn(method)
            && SPRINGS.stream().allMatch(type -> method.find(type) == null)
            && SPRINGS.stream().anyMatch(type -> method.findOnClass(type) != null);
    return springs.stream()
        .filter(operation -> !overridden || operation instanceof CacheEvictOperation)
        .toList();
  }
}
