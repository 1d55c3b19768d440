package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.adapter.BoundCache;
import io.expiringcache.spring.internal.adapter.SpringCache;
import io.expiringcache.spring.internal.expression.CallExpression;
import io.expiringcache.spring.internal.expression.ExpressionRoot;
import io.expiringcache.spring.internal.expression.InterpretedExpression;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleKeyGenerator;

/**
 * One operation in one call, as resolvers and expressions see it. Its condition and its key are
 * evaluated once, when first needed, as in Spring.
 */
public final class OperationCall
    implements CacheOperationInvocationContext<CacheOperation>, ExpressionRoot {
  private final MethodPlan plan;
  private final Operation operation;
  private final Object target;
  private final Object[] arguments;

  /** The call's next operation. A chain spares a hit an array. */
  @Nullable OperationCall next;

  private Collection<? extends Cache> caches = List.of();
  private BoundCache @Nullable [] bound;
  private @Nullable Boolean condition;
  private @Nullable Object key;

  OperationCall(MethodPlan plan, Operation operation, Object target, Object[] arguments) {
    this.plan = plan;
    this.operation = operation;
    this.target = target;
    this.arguments = arguments;
  }

  void resolveCaches() {
    List<Cache> fixed = operation.fixedCaches();
    caches = fixed != null ? fixed : askResolver();
  }

  private Collection<? extends Cache> askResolver() {
    CacheResolver resolver = operation.resolver();
    Collection<? extends Cache> found = resolver == null ? List.of() : resolver.resolveCaches(this);
    if (resolver != null && found.isEmpty()) {
      throw new IllegalStateException(
          ("No cache could be resolved for '%s' using resolver '%s'. At least one cache should be"
                  + " provided per cache operation.")
              .formatted(operation.declared(), resolver));
    }
    return found;
  }

  public Operation operation() {
    return operation;
  }

  public @Nullable OperationCall next() {
    return next;
  }

  /** Returns the first cache, if it is ours. */
  public @Nullable SpringCache firstCache() {
    BoundCache[] fixed = operation.boundCaches();
    return fixed != null ? fixed[0].ours() : SpringCache.unwrap(caches.iterator().next());
  }

  /** The first call must be on the thread that has the transaction. */
  public BoundCache[] boundCaches() {
    BoundCache[] own = bound != null ? bound : operation.boundCaches();
    bound = own != null ? own : BoundCache.of(caches);
    return bound;
  }

  public boolean applies(@Nullable Object result) {
    CallExpression expression = operation.expressions().condition();
    if (expression == null) {
      return true;
    } else if (condition == null) {
      condition = expression.test(this, result);
    }
    return condition;
  }

  /** Whether a put applies, or may once the method has run. */
  public boolean mayApply() {
    InterpretedExpression expression = operation.expressions().earlyCondition();
    if (expression != null && condition == null) {
      condition = expression.testWithoutResult(this);
    }
    return !Boolean.FALSE.equals(condition);
  }

  /** The opposite of {@code unless}. */
  public boolean keeps(@Nullable Object value) {
    CallExpression unless = operation.expressions().unless();
    return unless == null || !unless.test(this, value);
  }

  public Object key(@Nullable Object result) {
    Object made = key != null ? key : makeKey(result);
    if (made == null) {
      throw new IllegalArgumentException(
          ("Null key returned for cache operation [%s]. If you are using named parameters, ensure"
                  + " that the compiler uses the '-parameters' flag.")
              .formatted(operation.declared()));
    }
    key = made;
    return made;
  }

  /** Drops what was made from the method's value. A put's condition is settled before that. */
  public void forgetResult() {
    if (operation.step() == Step.INVALIDATE_AFTER) {
      condition = null;
      key = null;
    } else if (operation.step() == Step.PUT) {
      key = null;
    }
  }

  private @Nullable Object makeKey(@Nullable Object result) {
    OperationExpressions expressions = operation.expressions();
    CallExpression expression = expressions.key();
    KeyGenerator generator = expressions.generator();
    if (expression != null) {
      Object value = expression.evaluate(this, result);
      return plan.isKotlin() ? expressions.plain(value) : value;
    }
    return generator != null
        ? generator.generate(target, getMethod(), arguments)
        : SimpleKeyGenerator.generateKey(keyParts());
  }

  /** The arguments that make up the default key. */
  Object[] keyParts() {
    return !plan.isKotlin()
        ? arguments
        : Stream.of(arguments)
            .limit(arguments.length - (plan.suspends() ? 1L : 0L))
            .map(operation.expressions()::plain)
            .toArray();
  }

  /** The root for our own annotations, whose expressions see variable arguments as an array. */
  public ExpressionRoot withArguments(Object[] given) {
    if (given == arguments) {
      return this;
    }
    OperationCall root = new OperationCall(plan, operation, target, given);
    root.caches = caches;
    return root;
  }

  @Override
  public CacheOperation getOperation() {
    return operation.declared();
  }

  @Override
  public Collection<? extends Cache> getCaches() {
    return caches;
  }

  @Override
  public Method getMethod() {
    return plan.method().called();
  }

  @Override
  public String getMethodName() {
    return getMethod().getName();
  }

  @Override
  public Object[] getArgs() {
    return arguments;
  }

  @Override
  public Object getTarget() {
    return target;
  }

  @Override
  public Class<?> getTargetClass() {
    return plan.method().targetClass();
  }
}
