package io.expiringcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Invalidates the entries that have one of the given {@link CacheTags}, once the method has
 * succeeded.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface CacheEvictTags {

  /**
   * Expressions over the parameters and {@code #result}, each of which yields a string or a
   * collection of strings.
   */
  String[] value();

  /** The caches. The default is all of Expiring Cache's, whatever {@code @CacheConfig} names. */
  String[] cacheNames() default {};

  /** Whether to invalidate before the method is called, and so even if it fails. */
  boolean beforeInvocation() default false;
}
