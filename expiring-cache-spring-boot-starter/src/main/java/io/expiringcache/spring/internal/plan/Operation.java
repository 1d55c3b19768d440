package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.adapter.BoundCache;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;

/**
 * One operation of a plan.
 *
 * @param declared the annotation in Spring's terms
 * @param resolver null for an invalidation of tags in all caches
 * @param fixedCaches set if the resolver would always give these
 * @param boundCaches set if they are also the same in every transaction
 * @param bulk set for an invalidation by one of our own annotations
 */
@SuppressWarnings("ArrayRecordComponent") // Nothing changes it, and each miss walks it.
public record Operation(
    Step step,
    CacheOperation declared,
    @Nullable CacheResolver resolver,
    @Nullable List<Cache> fixedCaches,
    BoundCache @Nullable [] boundCaches,
    OperationExpressions expressions,
    @Nullable BulkEvictOperation bulk) {
  /** Whether its expressions see variable arguments one by one. */
  boolean spreadsArguments() {
    return bulk == null || (bulk.isByPrefix() && bulk.expressions().isEmpty());
  }

  public boolean isSync() {
    return declared instanceof CacheableOperation read && read.isSync();
  }
}
