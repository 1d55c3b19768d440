package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.cache.ExpiringCacheManager;
import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.SpringCache;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.AbstractCacheInvoker;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.util.ObjectUtils;
import org.springframework.util.ReflectionUtils;
import org.springframework.util.StringUtils;

/**
 * A method's only cache operation, carried out without Spring's per-call contexts.
 *
 * <p>It takes the steps that Spring would, in the same order and on the same {@link
 * InvocationScopedCache}. Wherever a call turns out to need more, such as several caches, a
 * future's miss or a null key, Spring's code takes it over, along with what has been evaluated so
 * far.
 */
final class DirectOperation extends AbstractCacheInvoker {
  /** Spring waits for a result of such a class, whatever type the method declares. */
  private static final ClassValue<Boolean> ASYNCHRONOUS =
      new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
          return CompletableFuture.class.isAssignableFrom(type)
              || ReactiveAdapterRegistry.getSharedInstance().getAdapter(type) != null;
        }
      };

  private final ExpiringCacheInterceptor spring;
  private final MethodPlan plan;
  private final CacheOperation operation;
  private final OperationExpressions expressions;
  private final CacheResolver resolver;

  /** Set if the resolver would always give this one cache. */
  private final @Nullable SpringCache fixedCache;

  private final List<SpringCache> fixedCaches;

  private DirectOperation(
      ExpiringCacheInterceptor spring,
      MethodPlan plan,
      CacheOperation operation,
      OperationExpressions expressions,
      CacheResolver resolver) {
    super(spring.getErrorHandler());
    this.spring = spring;
    this.plan = plan;
    this.operation = operation;
    this.expressions = expressions;
    this.resolver = resolver;
    ExpiringCacheManager manager = CacheResolvers.onlyAsks(resolver);
    this.fixedCache =
        manager == null || operation.getCacheNames().size() != 1
            ? null
            : manager.getCache(operation.getCacheNames().iterator().next());
    this.fixedCaches = fixedCache == null ? List.of() : List.of(fixedCache);
  }

  /** Returns null unless every part of the operation is understood. */
  static @Nullable DirectOperation of(
      CacheOperation operation,
      MethodPlan plan,
      ExpiringCacheInterceptor spring,
      BeanFactory beans) {
    if (!List.of(CacheableOperation.class, CachePutOperation.class, CacheEvictOperation.class)
            .contains(operation.getClass())
        || plan.returnType() == ReturnTypeAdapter.FOREIGN
        || (operation instanceof CacheableOperation read
            && read.isSync()
            && StringUtils.hasText(read.getUnless()))) {
      return null;
    }
    try {
      OperationExpressions expressions =
          OperationExpressions.of(operation, plan.method(), spring.getKeyGenerator(), beans);
      CacheResolver resolver =
          CacheResolvers.of(operation, beans, requireNonNull(spring.getCacheResolver()));
      return expressions == null
          ? null
          : new DirectOperation(spring, plan, operation, expressions, resolver);
    } catch (BeansException reportedBySpringAtTheCall) {
      return null;
    }
  }

  /** A hit ends here. All else is in other methods, so that this one stays small. */
  @Nullable Object invoke(MethodInvocation invocation, Object target) throws Throwable {
    OperationContext context =
        new OperationContext(operation, plan.method(), target, invocation.getArguments());
    context.caches = fixedCaches;
    SpringCache cache = fixedCache != null ? fixedCache : resolve(context);
    if (cache != null && operation instanceof CacheableOperation) {
      if (!expressions.condition(context, null)) {
        return invocation.proceed();
      }
      Object key = expressions.key(context, null);
      Object held;
      try {
        held = key == null ? null : cache.plainHit(key, plan.valueType());
      } catch (RuntimeException e) {
        // From the key's hashCode or equals. It will recur where the error handler can see it.
        held = null;
      }
      if (held != null) {
        return plan.returnType().wrap(NullValues.fromCache(held));
      }
    }
    CacheInvocation call = new CacheInvocation(invocation, plan, context);
    return call.run(
        () ->
            cache == null || !plan.returnType().blocks()
                ? spring.execute(call)
                : carryOut(call, context, cache));
  }

  /** Returns null unless there is one cache, and that is ours. */
  private @Nullable SpringCache resolve(OperationContext context) {
    context.caches = spring.resolveCaches(context, resolver);
    return context.caches.size() == 1 ? SpringCache.unwrap(context.caches.iterator().next()) : null;
  }

  private @Nullable Object carryOut(
      CacheInvocation call, OperationContext context, SpringCache cache) {
    if (operation instanceof CacheEvictOperation evict) {
      return evict(call, context, cache, evict);
    }
    Cache view = call.view(cache, operation);
    if (!(operation instanceof CacheableOperation read)) {
      return callAndPut(call, context, view);
    }
    Object key = context.key;
    if (key == null) {
      return spring.execute(call);
    } else if (read.isSync()) {
      return loadShared(call, view, key);
    }
    Cache.ValueWrapper found = doGet(view, key);
    return found != null ? plan.returnType().wrap(found.get()) : callAndPut(call, context, view);
  }

  private @Nullable Object loadShared(CacheInvocation call, Cache view, Object key) {
    try {
      return plan.returnType()
          .wrap(doGet(view, key, () -> ObjectUtils.unwrapOptional(call.invoke())));
    } catch (Cache.ValueRetrievalException e) {
      ReflectionUtils.rethrowRuntimeException(requireNonNull(e.getCause()));
      throw e;
    }
  }

  private @Nullable Object callAndPut(CacheInvocation call, OperationContext context, Cache view) {
    Object returned = call.invoke();
    Object value = ObjectUtils.unwrapOptional(returned);
    if (isAsynchronous(value)) {
      return spring.resume(call, returned);
    } else if (expressions.condition(context, value) && !expressions.unless(context, value)) {
      Object key = expressions.key(context, value);
      if (key == null) {
        return spring.resume(call, returned);
      }
      doPut(view, key, value);
    }
    return returned;
  }

  private @Nullable Object evict(
      CacheInvocation call, OperationContext context, Cache cache, CacheEvictOperation evict) {
    if (evict.isBeforeInvocation()) {
      return tryEvict(context, cache, evict, null) ? call.invoke() : spring.execute(call);
    }
    Object returned = call.invoke();
    return !isAsynchronous(returned) && tryEvict(context, cache, evict, returned)
        ? returned
        : spring.resume(call, returned);
  }

  /** Returns false if the key is null. */
  private boolean tryEvict(
      OperationContext context, Cache cache, CacheEvictOperation evict, @Nullable Object result) {
    if (!expressions.condition(context, result)) {
      return true;
    } else if (evict.isCacheWide()) {
      doClear(cache, evict.isBeforeInvocation());
      return true;
    }
    Object key = expressions.key(context, result);
    if (key != null) {
      doEvict(cache, key, evict.isBeforeInvocation());
    }
    return key != null;
  }

  private static boolean isAsynchronous(@Nullable Object result) {
    return result != null && ASYNCHRONOUS.get(result.getClass());
  }
}
