package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.settings.Settings;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvoker;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.ReactiveAdapterRegistry;
import org.springframework.core.SpringProperties;

/**
 * Spring's interceptor, with a short cut before it and richer caches behind it.
 *
 * <p>A hit on a simple method is answered from a plan, without Spring's contexts. Every other call
 * runs Spring's own code unchanged, but is handed a {@link InvocationScopedCache} in place of each
 * of our caches. That view lives for one call, so it can carry the method's TTL and the miss's
 * claim to the put, whichever thread that comes on.
 */
@SuppressWarnings("serial") // Nor can Spring's own be serialized, once it is configured.
final class ExpiringCacheInterceptor extends CacheInterceptor {
  /**
   * Only to reach {@link #getOperationContext}, which Spring calls before it runs anything else.
   */
  @SuppressWarnings("ThreadLocalUsage") // It is reset at the end of each call.
  private final ThreadLocal<@Nullable CacheInvocation> starting = new ThreadLocal<>();

  private final MethodCache<Plan> plans = new MethodCache<>(this::plan);
  private final Supplier<Settings> settings;
  private boolean ready;

  @SuppressWarnings("NullAway") // A null resolver makes Spring fall back to the manager bean.
  ExpiringCacheInterceptor(CacheInterceptor original, Supplier<Settings> settings) {
    this.settings = settings;
    configure(
        original::getErrorHandler, original::getKeyGenerator, original::getCacheResolver, null);
    setCacheOperationSource(original.getCacheOperationSource());
  }

  @Override
  public void afterSingletonsInstantiated() {
    super.afterSingletonsInstantiated();
    ready = true;
  }

  private Plan plan(Method called, Class<?> targetClass) {
    AnnotatedMethod method = AnnotatedMethod.of(called, targetClass);
    ReturnTypeAdapter shape = shapeToSpring(BridgeMethodResolver.findBridgedMethod(called));
    Collection<CacheOperation> operations =
        requireNonNull(getCacheOperationSource()).getCacheOperations(called, targetClass);
    // Spring traces each hit, and whoever asked for that should see them.
    boolean fast =
        settings.get().fastPath()
            && operations != null
            && shape != ReturnTypeAdapter.FOREIGN
            && !logger.isTraceEnabled();
    return new Plan(
        shape,
        MethodTtl.of(method, settings.get()),
        fast ? FastHit.plan(method, requireNonNull(operations), this) : null);
  }

  /** Spring can be told to cache a publisher itself, as it would any other object. */
  private static ReturnTypeAdapter shapeToSpring(Method method) {
    boolean ignored =
        SpringProperties.getFlag(IGNORE_REACTIVESTREAMS_PROPERTY_NAME)
            && ReactiveAdapterRegistry.getSharedInstance().getAdapter(method.getReturnType())
                != null
            && !CompletableFuture.class.isAssignableFrom(method.getReturnType());
    return ignored ? ReturnTypeAdapter.PLAIN : ReturnTypeAdapter.of(method);
  }

  @Override
  public @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Object target = invocation.getThis();
    if (!ready || target == null) {
      return super.invoke(invocation);
    }
    Plan plan = plans.get(invocation.getMethod(), target);
    Object held = plan.fastHit == null ? null : plan.fastHit.find(invocation.getArguments());
    return held != null
        ? plan.shape.wrap(NullValues.fromCache(held))
        : invokeThroughSpring(invocation, target, plan);
  }

  private @Nullable Object invokeThroughSpring(
      MethodInvocation invocation, Object target, Plan plan) throws Throwable {
    CacheInvocation call = new CacheInvocation(invocation, this, plan.shape, plan.ttl);
    CacheOperationInvoker invoker =
        () -> {
          try {
            return invocation.proceed();
          } catch (Throwable failure) {
            throw new CacheOperationInvoker.ThrowableWrapper(failure);
          }
        };
    CacheInvocation outer = starting.get();
    starting.set(call);
    try {
      return call.returned(
          execute(invoker, target, invocation.getMethod(), invocation.getArguments()));
    } catch (CacheOperationInvoker.ThrowableWrapper wrapper) {
      return plan.shape.wrap(call.staleOrThrow(wrapper));
    } finally {
      starting.set(outer);
      call.left();
    }
  }

  @Override
  protected CacheOperationContext getOperationContext(
      CacheOperation operation, Method method, Object[] args, Object target, Class<?> targetClass) {
    CacheInvocation call = starting.get();
    return call == null
        ? super.getOperationContext(operation, method, args, target, targetClass)
        : new CallContext(
            getCacheOperationMetadata(operation, method, targetClass), args, target, call);
  }

  private record Plan(ReturnTypeAdapter shape, MethodTtl ttl, @Nullable FastHit fastHit) {}

  private final class CallContext extends CacheOperationContext {
    private final List<Cache> views = new ArrayList<>();

    CallContext(
        CacheOperationMetadata metadata, Object[] args, Object target, CacheInvocation call) {
      super(metadata, args, target);
      boolean fills = getOperation() instanceof CacheableOperation;
      for (Cache cache : super.getCaches()) {
        views.add(
            cache instanceof SpringCache ours
                ? call.view(ours, fills, this::canPutToCache, views)
                : cache);
      }
    }

    @Override
    protected Collection<? extends Cache> getCaches() {
      return views;
    }
  }
}
