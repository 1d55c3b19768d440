package io.expiringcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Tags the entries that a {@code @Cacheable}, {@code @CachePut} or {@link CacheableAll} method
 * saves, so that {@link CacheEvictTags} finds them. Any text is a tag. A value is returned but not
 * cached if an expression fails, if it has over 10,000 tags, or one of over 10,000 characters.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface CacheTags {

  /**
   * Expressions over the parameters and {@code #result}, each of which yields a string or a
   * collection of strings. Under {@link CacheableAll}, {@code #result} is one entry's value.
   */
  String[] value();
}
