package io.expiringcache.spring;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Sets the TTL of what a method caches, in place of its cache's. It goes with {@code @Cacheable},
 * {@code @CachePut} or {@link CacheableAll}. On a class, it applies to those of its methods that
 * have none of their own. It is checked at start-up, and has no effect on another provider's
 * caches.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.METHOD, ElementType.TYPE})
public @interface CacheTtl {

  /**
   * A duration such as {@code 10m}, a tier, a placeholder, or an expression such as {@code
   * #result.expiresAt()}.
   *
   * <p>An expression sees {@code #result} and the parameters. It yields a {@code Duration}, a
   * {@code Ttl}, a duration or tier as text, or the moment of expiry as an {@code Instant}, {@code
   * OffsetDateTime}, {@code ZonedDateTime} or {@code Date}. If it yields null, or the result is
   * null, the cache's TTL applies. If it fails, the result is returned but not cached.
   */
  String value();
}
