package io.expiringcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Caches a method from a collection of ids to a map, with one entry for each id. The method is
 * called at most once, with the missing ids only.
 *
 * <p>It takes one {@code Collection}, {@code List} or {@code Set}, and returns a {@code Map}, or a
 * future or {@code Mono} of one. It may be a Kotlin {@code suspend} method. The caller gets a new
 * map in the order of its ids.
 *
 * <p>The key is the id, so entries are shared with a {@code @Cacheable} method of one id on the
 * same cache. An id that the method leaves out is cached as null, if the cache keeps nulls.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface CacheableAll {

  /** The cache. The default is the one in the class's {@code @CacheConfig}. */
  String value() default "";

  /** Whether to wait for ids that another caller is loading, rather than load them again. */
  boolean sync() default false;
}
