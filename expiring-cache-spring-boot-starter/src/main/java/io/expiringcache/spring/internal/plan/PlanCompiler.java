package io.expiringcache.spring.internal.plan;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.returntype.ReturnType;
import io.expiringcache.spring.internal.returntype.ReturnTypes;
import io.expiringcache.spring.internal.settings.Settings;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.SimpleCacheResolver;
import org.springframework.core.ResolvableType;

/** Makes a method's plan from Spring's annotations and ours. */
public final class PlanCompiler {
  private final CacheAspectSupport interceptor;
  private final BeanFactory beans;

  public PlanCompiler(CacheAspectSupport interceptor, BeanFactory beans) {
    this.interceptor = interceptor;
    this.beans = beans;
  }

  /**
   * Throws what Spring would at the call, if an operation names a bean that is missing.
   *
   * @param springs the operations that Spring has found for the method
   * @param withOwn whether this interceptor is the one that serves our annotations
   */
  public MethodPlan compile(
      AnnotatedMethod found, Collection<CacheOperation> springs, boolean withOwn) {
    Settings settings = beans.getBean(Settings.class);
    AnnotatedMethod method = settings.fastPath() ? found : found.interpreted();
    List<Operation> operations = new ArrayList<>();
    CacheableAllOperation readAll = withOwn ? CacheableAllOperation.of(method) : null;
    if (readAll != null) {
      operations.add(operation(readAll.operation(), method, resolverForOwn(), null));
    } else {
      for (CacheOperation operation : OwnAnnotations.applicable(method, springs)) {
        operations.add(operation(operation, method, interceptor.getCacheResolver(), null));
      }
      for (var evict :
          withOwn ? BulkEvictOperation.of(method, beans) : List.<BulkEvictOperation>of()) {
        operations.add(operation(evict.operation(), method, resolverForOwn(), evict));
      }
    }
    ReturnType returnType = ReturnTypes.of(method.called());
    ResolvableType valueType = returnType.valueType(method.returnType());
    ResultRules results =
        new ResultRules(
            returnType,
            MethodTtl.of(method, settings, beans),
            MethodTags.of(method, beans),
            new ReturnTypeCheck(
                method,
                readAll == null ? valueType : valueType.asMap().getGeneric(1),
                returnType.isStream()));
    boolean reachesAll = operations.stream().anyMatch(each -> each.resolver() == null);
    return new MethodPlan(
        method,
        interceptor,
        operations,
        results,
        readAll,
        reachesAll ? beans.getBean(ExpiringCacheManager.class)::tagInvalidator : null);
  }

  private Operation operation(
      CacheOperation declared,
      AnnotatedMethod method,
      @Nullable CacheResolver usual,
      @Nullable BulkEvictOperation bulk) {
    OperationExpressions expressions =
        OperationExpressions.of(declared, method, interceptor.getKeyGenerator(), beans);
    CacheResolver resolver =
        bulk != null && bulk.reachesAllCaches()
            ? null
            : CacheResolvers.of(declared, beans, requireNonNull(usual));
    List<Cache> fixed = method.compiles() ? fixedCaches(declared, resolver) : null;
    boolean bindsOnce =
        fixed != null
            && fixed.stream().noneMatch(each -> ((SpringCache) each).isTransactionAware());
    Step step =
        bulk == null
            ? Step.of(declared)
            : bulk.before() ? Step.INVALIDATE_BEFORE : Step.INVALIDATE_AFTER;
    return new Operation(
        step,
        declared,
        resolver,
        fixed,
        fixed != null && bindsOnce ? BoundCache.of(fixed) : null,
        expressions,
        bulk);
  }

  /** Returns null unless the resolver would give the same caches every time. */
  private static @Nullable List<Cache> fixedCaches(
      CacheOperation operation, @Nullable CacheResolver resolver) {
    ExpiringCacheManager manager = CacheResolvers.onlyAsks(resolver);
    if (manager == null || operation.getCacheNames().isEmpty()) {
      return null;
    }
    List<Cache> caches =
        operation.getCacheNames().stream()
            .<Cache>flatMap(name -> Stream.ofNullable(manager.getCache(name)))
            .toList();
    return caches.size() == operation.getCacheNames().size() ? caches : null;
  }

  /**
   * Without a configurer, Spring has none until every bean is made, and a bean may call earlier.
   */
  private CacheResolver resolverForOwn() {
    CacheAspectSupport spring =
        beans.getBeanProvider(CacheAspectSupport.class).getIfUnique(() -> interceptor);
    CacheResolver resolver = spring.getCacheResolver();
    return beans
        .getBean(ManagerRouting.class)
        .forBulkAnnotations(
            resolver != null
                ? resolver
                : new SimpleCacheResolver(beans.getBean(ExpiringCacheManager.class)));
  }
}
