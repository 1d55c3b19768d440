package io.expiringcache.spring.internal.interceptor;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.executor.MethodExecutor;
import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.MethodPlan;
import io.expiringcache.spring.internal.plan.PlanCompiler;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;

/**
 * Stands in for Spring's interceptor, and hands each call to our executor. It is a subclass so that
 * applications still find it and set it up as they would Spring's, whose code it does not run.
 */
@SuppressWarnings("serial") // Nor can Spring's own be serialized, once it is configured.
public final class ExpiringCacheInterceptor extends CacheInterceptor {
  private final PlanCompiler compiler;

  /** Until every bean is made, Spring's annotations have no effect, but ours do. */
  private volatile PlansByMethod plans = new PlansByMethod(this::compileOwn);

  private boolean servesOwnAnnotations;

  /** Serves our annotations alone. */
  ExpiringCacheInterceptor(BeanFactory beans) {
    this.compiler = new PlanCompiler(this, beans);
    this.servesOwnAnnotations = true;
    setBeanFactory(beans);
  }

  @SuppressWarnings("NullAway") // A null resolver makes Spring fall back to the manager bean.
  ExpiringCacheInterceptor(CacheInterceptor original, BeanFactory beans) {
    this.compiler = new PlanCompiler(this, beans);
    configure(
        original::getErrorHandler, original::getKeyGenerator, original::getCacheResolver, null);
    setCacheOperationSource(original.getCacheOperationSource());
    setBeanFactory(beans);
  }

  void serveOwnAnnotations() {
    servesOwnAnnotations = true;
  }

  boolean servesOwnAnnotations() {
    return servesOwnAnnotations;
  }

  @Override
  public void afterSingletonsInstantiated() {
    super.afterSingletonsInstantiated();
    plans = new PlansByMethod(this::compile);
  }

  /** The plans so far may have been made without the application's resolver. */
  void forgetEarlyPlans() {
    plans = new PlansByMethod(this::compileOwn);
  }

  private MethodPlan compileOwn(Method called, AnnotatedMethod method) {
    return compiler.compile(method, List.of(), servesOwnAnnotations);
  }

  private MethodPlan compile(Method called, AnnotatedMethod method) {
    CacheOperationSource source = getCacheOperationSource();
    Collection<CacheOperation> springs =
        source == null ? null : source.getCacheOperations(called, method.targetClass());
    return compiler.compile(method, springs == null ? List.of() : springs, servesOwnAnnotations);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Object target = requireNonNull(invocation.getThis(), "A cached method needs a target");
    return MethodExecutor.execute(plans.get(invocation.getMethod(), target), invocation, target);
  }
}
