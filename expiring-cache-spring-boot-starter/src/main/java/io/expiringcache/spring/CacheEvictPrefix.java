package io.expiringcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.core.annotation.AliasFor;

/**
 * Invalidates every key that starts with the given parts, once the method has succeeded. Spring's
 * default key for several parameters has parts, as do a list and a {@code CacheKey}; any other key
 * is its own one part. Parts must be equal, in type too. It visits every entry of the cache.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface CacheEvictPrefix {

  /** The same as {@link #cacheNames}. */
  @AliasFor("cacheNames")
  String[] value() default {};

  /** The caches. The default is those in the class's {@code @CacheConfig}. */
  @AliasFor("value")
  String[] cacheNames() default {};

  /**
   * An expression for each part, over the parameters and {@code #result}. The default is the
   * method's parameters, in order.
   */
  String[] parts() default {};

  /** Whether to invalidate before the method is called, and so even if it fails. */
  boolean beforeInvocation() default false;
}
