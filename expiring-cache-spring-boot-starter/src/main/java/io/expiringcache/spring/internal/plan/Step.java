package io.expiringcache.spring.internal.plan;

import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;

/** The steps of an annotated call, in order. The method runs between the second and the third. */
public enum Step {
  INVALIDATE_BEFORE,
  READ,
  PUT,
  INVALIDATE_AFTER,
  /** Spring resolves the caches of an operation whose class it does not know, and does no more. */
  NONE;

  static Step of(CacheOperation operation) {
    if (operation.getClass() == CacheEvictOperation.class) {
      return ((CacheEvictOperation) operation).isBeforeInvocation()
          ? INVALIDATE_BEFORE
          : INVALIDATE_AFTER;
    }
    Class<?> type = operation.getClass();
    return type == CacheableOperation.class ? READ : type == CachePutOperation.class ? PUT : NONE;
  }
}
