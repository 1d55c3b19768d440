package io.expiringcache.spring.internal.annotation;

import io.expiringcache.internal.loading.Reads;
import io.expiringcache.spring.internal.cache.ExpiringCacheManager;
import io.expiringcache.spring.internal.cache.SpringCache;
import java.util.Collection;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.StringUtils;

/** All that a hit on a simple {@code @Cacheable} method needs. */
record FastHit(SpringCache cache, QuickKey key, Reads<Object, Object> reads) {

  /** Returns null unless every part of the operation is understood. */
  static @Nullable FastHit plan(
      AnnotatedMethod method, Collection<CacheOperation> operations, CacheAspectSupport spring) {
    if (operations.size() != 1
        || !(operations.iterator().next() instanceof CacheableOperation operation)
        || operation.getClass() != CacheableOperation.class
        || operation.getCacheNames().size() != 1
        || method.method().isVarArgs()
        || Stream.of(
                operation.getCondition(),
                operation.getKeyGenerator(),
                operation.getCacheManager(),
                operation.getCacheResolver())
            .anyMatch(StringUtils::hasText)
        || (operation.isSync() && StringUtils.hasText(operation.getUnless()))
        || (!StringUtils.hasText(operation.getKey())
            && spring.getKeyGenerator().getClass() != SimpleKeyGenerator.class)
        || !(spring.getCacheResolver() instanceof SimpleCacheResolver resolver)
        || resolver.getClass() != SimpleCacheResolver.class
        || !(resolver.getCacheManager() instanceof ExpiringCacheManager manager)) {
      return null;
    }
    SpringCache cache = manager.getCache(operation.getCacheNames().iterator().next());
    QuickKey key = QuickKey.parse(operation.getKey(), method);
    return cache == null || key == null
        ? null
        : new FastHit(cache, key, cache.getNativeCache().parts().reads);
  }

  /** Returns what the cache holds, or null if the call must go the long way. */
  @Nullable Object find(Object[] arguments) {
    try {
      Object found = key.of(arguments);
      return found == null || reads.isRefreshDue(found) ? null : cache.hit(found);
    } catch (RuntimeException e) {
      // From the key's hashCode or equals. It will recur where the error handler can see it.
      return null;
    }
  }
}
