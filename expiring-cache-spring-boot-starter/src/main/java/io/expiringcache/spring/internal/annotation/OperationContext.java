package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.internal.expression.ExpressionRoot;
import java.lang.reflect.Method;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationInvocationContext;

/** One call of a method, as one of its operations shows it to resolvers and expressions. */
final class OperationContext
    implements CacheOperationInvocationContext<CacheOperation>, ExpressionRoot {
  private final CacheOperation operation;
  private final AnnotatedMethod method;
  private final Object target;
  private final Object[] arguments;

  /** Empty until they have been resolved. */
  Collection<? extends Cache> caches = List.of();

  /** Set once evaluated, so that Spring's code does not do it again if it takes the call over. */
  @Nullable Boolean condition;

  @Nullable Object key;
  boolean hasKey;

  OperationContext(
      CacheOperation operation, AnnotatedMethod method, Object target, Object[] arguments) {
    this.operation = operation;
    this.method = method;
    this.target = target;
    this.arguments = arguments;
  }

  @Override
  public CacheOperation getOperation() {
    return operation;
  }

  @Override
  public Collection<? extends Cache> getCaches() {
    return caches;
  }

  @Override
  public Method getMethod() {
    return method.called();
  }

  @Override
  public String getMethodName() {
    return method.called().getName();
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
    return method.targetClass();
  }
}
