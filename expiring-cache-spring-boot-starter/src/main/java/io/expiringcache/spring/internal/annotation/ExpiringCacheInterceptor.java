package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.settings.Settings;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.SpringProperties;

/**
 * Spring's interceptor, with a short cut before it and richer caches behind it.
 *
 * <p>A method with one operation is served by a {@link DirectOperation}. Every other call runs
 * Spring's own code unchanged, but is handed an {@link InvocationScopedCache} in place of each of
 * our caches. That view lives for one call, so it can carry the method's TTL and the miss's load to
 * the put, whichever thread that comes on.
 */
@SuppressWarnings("serial") // Nor can Spring's own be serialized, once it is configured.
final class ExpiringCacheInterceptor extends CacheInterceptor {
  /**
   * Only to reach {@link #getOperationContext}, which Spring calls before it runs anything else.
   */
  @SuppressWarnings("ThreadLocalUsage") // It is reset at the end of each call.
  private final ThreadLocal<@Nullable CacheInvocation> starting = new ThreadLocal<>();

  private final MethodCache<Route> routes = new MethodCache<>(this::route);
  private final Supplier<Settings> settings;
  private final BeanFactory beans;
  private boolean ready;

  @SuppressWarnings("NullAway") // A null resolver makes Spring fall back to the manager bean.
  ExpiringCacheInterceptor(
      CacheInterceptor original, Supplier<Settings> settings, BeanFactory beans) {
    this.settings = settings;
    this.beans = beans;
    configure(
        original::getErrorHandler, original::getKeyGenerator, original::getCacheResolver, null);
    setCacheOperationSource(original.getCacheOperationSource());
    setBeanFactory(beans);
  }

  @Override
  public void afterSingletonsInstantiated() {
    super.afterSingletonsInstantiated();
    ready = true;
  }

  private Route route(Method called, AnnotatedMethod method) {
    ReturnTypeAdapter returnType = returnTypeToSpring(method.called());
    MethodPlan plan =
        new MethodPlan(
            method,
            this,
            returnType,
            MethodTtl.of(method, settings.get(), beans),
            MethodTags.of(method, beans),
            new ReturnTypeCheck(method, returnType.valueType(method)));
    Collection<CacheOperation> operations =
        requireNonNull(getCacheOperationSource()).getCacheOperations(called, method.targetClass());
    // Spring traces each step, and whoever asked for that should see them.
    return new Route(
        plan,
        settings.get().fastPath()
                && operations != null
                && operations.size() == 1
                && !logger.isTraceEnabled()
            ? DirectOperation.of(operations.iterator().next(), plan, this, beans)
            : null);
  }

  /** Spring can be told to cache a publisher itself, as it would any other object. */
  private static ReturnTypeAdapter returnTypeToSpring(Method method) {
    if (!SpringProperties.getFlag(IGNORE_REACTIVESTREAMS_PROPERTY_NAME)
        || CompletableFuture.class.isAssignableFrom(method.getReturnType())) {
      return ReturnTypeAdapter.of(method);
    } else if (KotlinDetector.isSuspendingFunction(method)) {
      return ReturnTypeAdapter.FOREIGN;
    }
    return ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType()) != null
        ? ReturnTypeAdapter.PLAIN
        : ReturnTypeAdapter.of(method);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Object target = invocation.getThis();
    if (!ready || target == null) {
      return super.invoke(invocation);
    }
    Route route = routes.get(invocation.getMethod(), target);
    if (route.direct != null) {
      return route.direct.invoke(invocation, target);
    }
    CacheInvocation call = new CacheInvocation(invocation, route.plan, null);
    return call.run(() -> execute(call));
  }

  /** Hands a call to Spring's code. */
  @Nullable Object execute(CacheInvocation call) {
    return execute(call, call);
  }

  /** The same for a call whose method has returned already. */
  @Nullable Object resume(CacheInvocation call, @Nullable Object returned) {
    return execute(call, () -> returned);
  }

  private @Nullable Object execute(CacheInvocation call, CacheOperationInvoker method) {
    MethodInvocation invocation = call.invocation;
    CacheInvocation outer = starting.get();
    starting.set(call);
    try {
      return execute(
          method,
          requireNonNull(invocation.getThis()),
          invocation.getMethod(),
          invocation.getArguments());
    } finally {
      starting.set(outer);
    }
  }

  Collection<? extends Cache> resolveCaches(OperationContext context, CacheResolver resolver) {
    return super.getCaches(context, resolver);
  }

  @Override
  protected Collection<? extends Cache> getCaches(
      CacheOperationInvocationContext<CacheOperation> context, CacheResolver resolver) {
    CacheInvocation call = context instanceof ScopedContext ? starting.get() : null;
    return call != null && call.evaluated != null
        ? call.evaluated.caches
        : super.getCaches(context, resolver);
  }

  @Override
  protected CacheOperationContext getOperationContext(
      CacheOperation operation, Method method, Object[] args, Object target, Class<?> targetClass) {
    CacheInvocation call = starting.get();
    return call == null
        ? super.getOperationContext(operation, method, args, target, targetClass)
        : new ScopedContext(
            getCacheOperationMetadata(operation, method, targetClass), args, target, call);
  }

  /** See {@link MethodRefresh.Target#evaluate}. */
  @Nullable Predicate<@Nullable Object> evaluateAgain(
      CacheInvocation call,
      CacheOperation operation,
      Object[] arguments,
      ManagedCache<?, ?> cache,
      Object key) {
    CacheOperationMetadata metadata =
        getCacheOperationMetadata(
            operation, call.invocation.getMethod(), call.plan.method().targetClass());
    return new CacheOperationContext(
        metadata, arguments, requireNonNull(call.invocation.getThis())) {
      @Nullable Predicate<@Nullable Object> unlessIfSameEntry() {
        boolean same =
            getCaches().stream().anyMatch(each -> each.getNativeCache() == cache)
                && isConditionPassing(null)
                && key.equals(generateKey(null));
        return same ? this::canPutToCache : null;
      }
    }.unlessIfSameEntry();
  }

  private record Route(MethodPlan plan, @Nullable DirectOperation direct) {}

  /** Spring's context, with views for caches, and with what is known already. */
  private final class ScopedContext extends CacheOperationContext {
    private final List<Cache> views = new ArrayList<>();
    private final @Nullable OperationContext evaluated;

    /** Null while the resolver runs, which must see the real method. */
    private final @Nullable Method shown;

    ScopedContext(
        CacheOperationMetadata metadata, Object[] args, Object target, CacheInvocation call) {
      super(metadata, args, target);
      evaluated = call.evaluated;
      boolean allOurs = true;
      for (Cache cache : super.getCaches()) {
        SpringCache ours = SpringCache.unwrap(cache);
        views.add(ours == null ? cache : call.view(ours, getOperation()));
        allOurs &= ours != null;
      }
      shown = allOurs ? call.plan.returnType().asSeenBySpring(super.getMethod()) : null;
    }

    @Override
    public Method getMethod() {
      return shown != null ? shown : super.getMethod();
    }

    @Override
    protected Collection<? extends Cache> getCaches() {
      return views;
    }

    @Override
    protected boolean isConditionPassing(@Nullable Object result) {
      Boolean known = evaluated == null ? null : evaluated.condition;
      return known != null ? known : super.isConditionPassing(result);
    }

    @Override
    protected @Nullable Object generateKey(@Nullable Object result) {
      return evaluated != null && evaluated.hasKey ? evaluated.key : super.generateKey(result);
    }
  }
}
