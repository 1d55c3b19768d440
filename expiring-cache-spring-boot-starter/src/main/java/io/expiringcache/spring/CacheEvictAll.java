package io.expiringcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;
import org.springframework.core.annotation.AliasFor;

/** Invalidates each of a collection of keys, once the method has succeeded. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface CacheEvictAll {

  /** The same as {@link #cacheNames}. */
  @AliasFor("cacheNames")
  String[] value() default {};

  /** The caches. The default is those in the class's {@code @CacheConfig}. */
  @AliasFor("value")
  String[] cacheNames() default {};

  /**
   * An expression over the parameters and {@code #result} that yields the keys, as a collection or
   * an array. The default is the method's only parameter.
   */
  String keys() default "";

  /** Whether to invalidate before the method is called, and so even if it fails. */
  boolean beforeInvocation() default false;
}
