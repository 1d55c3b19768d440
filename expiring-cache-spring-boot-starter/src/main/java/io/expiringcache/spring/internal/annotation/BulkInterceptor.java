package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.cache.AllCaches;
import io.expiringcache.spring.internal.cache.ExpiringCacheManager;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.settings.Settings;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.core.ResolvableType;
import org.springframework.util.function.SingletonSupplier;

/** Carries the bulk annotations out, on the caches that Spring's own annotations would use. */
final class BulkInterceptor implements MethodInterceptor {
  private final MethodCache<Operations> methods = new MethodCache<>(this::operations);
  private final BeanFactory beans;
  private final Supplier<Settings> settings;
  private final Supplier<ExpiringCacheManager> manager;
  private volatile @Nullable CacheResolver usualResolver;

  BulkInterceptor(BeanFactory beans, Supplier<Settings> settings) {
    this.beans = beans;
    this.settings = settings;
    this.manager = SingletonSupplier.of(() -> beans.getBean(ExpiringCacheManager.class))::obtain;
  }

  private Operations operations(Method called, AnnotatedMethod method) {
    ReturnTypeAdapter returnType = ReturnTypeAdapter.of(method.method());
    CacheableAllOperation read = CacheableAllOperation.of(method);
    ResolvableType valueType =
        read == null ? ResolvableType.NONE : returnType.valueType(method).asMap().getGeneric(1);
    return new Operations(
        new MethodPlan(
            method,
            this,
            returnType,
            MethodTtl.of(method, settings.get(), beans),
            MethodTags.of(method, beans),
            new ReturnTypeCheck(method, valueType)),
        read,
        BulkEvictOperation.of(method, beans),
        Collections.synchronizedMap(new IdentityHashMap<>()));
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Object target = requireNonNull(invocation.getThis());
    Operations operations = methods.get(invocation.getMethod(), target);
    CacheInvocation call = new CacheInvocation(invocation, operations.plan, null);
    CacheableAllOperation read = operations.read;
    if (read != null) {
      return read.invoke(
          call,
          arguments ->
              resolve(operations, read.operation(), target, arguments).caches.iterator().next());
    }
    List<Consumer<@Nullable Object>> afterwards = new ArrayList<>();
    for (BulkEvictOperation evict : operations.evicts) {
      if (evict.reachesAllCaches()) {
        invalidateEverywhere(evict, call, target, afterwards);
        continue;
      }
      OperationContext context =
          resolve(operations, evict.operation(), target, invocation.getArguments());
      for (Cache cache : context.caches) {
        // The views are made now, on the thread that has the transaction.
        SpringCache ours = SpringCache.unwrap(cache);
        Cache view = ours == null ? cache : call.view(ours, evict.operation());
        if (evict.before()) {
          evict.apply(view, context, null);
        } else {
          afterwards.add(result -> evict.apply(view, context, result));
        }
      }
    }
    return operations
        .plan
        .returnType()
        .then(
            invocation.proceed(),
            result -> {
              afterwards.forEach(evict -> evict.accept(result));
              return call.stored();
            });
  }

  private void invalidateEverywhere(
      BulkEvictOperation evict,
      CacheInvocation call,
      Object target,
      List<Consumer<@Nullable Object>> afterwards) {
    OperationContext context =
        new OperationContext(
            evict.operation(), call.plan.method(), target, call.invocation.getArguments());
    // Made now, on the thread that has the transaction.
    AllCaches all = manager.get().allCaches();
    if (evict.before()) {
      call.awaitStore(all.evictNow(evict.tags(context, null)));
    } else {
      afterwards.add(result -> call.awaitStore(all.evict(evict.tags(context, result))));
    }
  }

  private OperationContext resolve(
      Operations operations, CacheOperation operation, Object target, Object[] arguments) {
    CacheResolver resolver = operations.resolvers.get(operation);
    if (resolver == null) {
      resolver = CacheResolvers.of(operation, beans, usualResolver());
      if (usualResolver != null) {
        operations.resolvers.put(operation, resolver);
      }
    }
    AnnotatedMethod method = operations.plan.method();
    OperationContext context = new OperationContext(operation, method, target, arguments);
    context.caches = resolver.resolveCaches(context);
    if (context.caches.isEmpty()) {
      throw new IllegalStateException(
          "The cache resolver " + resolver.getClass().getName() + " gave no cache for " + method);
    }
    return context;
  }

  /**
   * Without a configurer, Spring has none until every bean is made, and a bean may call earlier.
   */
  private CacheResolver usualResolver() {
    CacheAspectSupport spring = beans.getBeanProvider(CacheAspectSupport.class).getIfUnique();
    CacheResolver resolver = spring == null ? null : spring.getCacheResolver();
    if (resolver == null) {
      resolver = new SimpleCacheResolver(manager.get());
    }
    resolver = beans.getBean(CacheAnnotationValidator.class).routing.forBulkAnnotations(resolver);
    if (spring == null || spring.getCacheResolver() != null) {
      usualResolver = resolver;
    }
    return resolver;
  }

  private record Operations(
      MethodPlan plan,
      @Nullable CacheableAllOperation read,
      List<BulkEvictOperation> evicts,
      Map<CacheOperation, CacheResolver> resolvers) {}
}
