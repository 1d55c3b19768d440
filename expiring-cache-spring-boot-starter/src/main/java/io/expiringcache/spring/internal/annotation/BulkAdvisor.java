package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.CacheableAll;
import io.expiringcache.spring.internal.cache.ExpiringCacheManager;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.settings.Settings;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.aopalliance.intercept.MethodInterceptor;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.core.annotation.AnnotationUtils;

/** Serves the annotations for many keys at once, which Spring's interceptor has no notion of. */
@SuppressWarnings("serial") // Advisors are serializable in name only.
final class BulkAdvisor extends StaticMethodMatcherPointcutAdvisor {
  static final List<Class<? extends Annotation>> ANNOTATIONS =
      List.of(CacheableAll.class, CacheEvictAll.class, CacheEvictPrefix.class);

  private final MethodCache<Plan> plans = new MethodCache<>(this::plan);
  private final Supplier<Settings> settings;
  private final Supplier<ExpiringCacheManager> manager;

  BulkAdvisor(Supplier<Settings> settings, Supplier<ExpiringCacheManager> manager) {
    this.settings = settings;
    this.manager = manager;
    setClassFilter(type -> AnnotationUtils.isCandidateClass(type, ANNOTATIONS));
    setAdvice((MethodInterceptor) this::invoke);
  }

  @Override
  public boolean matches(Method method, Class<?> targetClass) {
    AnnotatedMethod annotated = AnnotatedMethod.of(method, targetClass);
    return ANNOTATIONS.stream().anyMatch(type -> annotated.find(type) != null);
  }

  private Plan plan(Method called, Class<?> targetClass) {
    AnnotatedMethod method = AnnotatedMethod.of(called, targetClass);
    return new Plan(
        ReturnTypeAdapter.of(method.method()),
        MethodTtl.of(method, settings.get()),
        CacheableAllOperation.of(method),
        BulkEvictOperation.of(method));
  }

  private @Nullable Object invoke(MethodInvocation invocation) throws Throwable {
    Plan plan = plans.get(invocation.getMethod(), requireNonNull(invocation.getThis()));
    CacheInvocation call = new CacheInvocation(invocation, getAdvice(), plan.shape, plan.ttl);
    if (plan.read != null) {
      return plan.read.invoke(invocation, call, cache(plan.read.cacheName()));
    }
    // The views are made now, on the thread that has the transaction.
    List<Consumer<@Nullable Object>> afterwards = new ArrayList<>();
    for (BulkEvictOperation evict : plan.evicts) {
      for (String name : evict.cacheNames()) {
        SpringCache view = call.view(cache(name), false);
        if (evict.before()) {
          evict.apply(view, invocation.getArguments(), null);
        } else {
          afterwards.add(result -> evict.apply(view, invocation.getArguments(), result));
        }
      }
    }
    return plan.shape.then(
        invocation.proceed(),
        result -> {
          afterwards.forEach(evict -> evict.accept(result));
          return call.stored();
        });
  }

  private SpringCache cache(String name) {
    return requireNonNull(manager.get().getCache(name), "A cache that start-up checked is missing");
  }

  private record Plan(
      ReturnTypeAdapter shape,
      MethodTtl ttl,
      @Nullable CacheableAllOperation read,
      List<BulkEvictOperation> evicts) {}
}
