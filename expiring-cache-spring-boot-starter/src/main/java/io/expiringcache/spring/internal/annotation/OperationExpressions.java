package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.internal.expression.MethodExpression;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.core.KotlinDetector;
import org.springframework.util.StringUtils;

/**
 * An operation's key, condition and {@code unless}. The first two are evaluated once for a call.
 *
 * @param generator null for Spring's default one
 */
record OperationExpressions(
    @Nullable MethodExpression key,
    @Nullable KeyGenerator generator,
    @Nullable MethodExpression condition,
    @Nullable MethodExpression unless) {

  /** Returns null if Spring's own context could give one of them another meaning. */
  static @Nullable OperationExpressions of(
      CacheOperation operation, AnnotatedMethod method, KeyGenerator usual, BeanFactory beans) {
    // Spring spreads variable arguments, and lets a parameter and the result compete for the name.
    if (method.called().isVarArgs() || method.parameterIndex("result") >= 0) {
      return null;
    }
    KeyGenerator generator =
        StringUtils.hasText(operation.getKeyGenerator())
            ? BeanFactoryAnnotationUtils.qualifiedBeanOfType(
                beans, KeyGenerator.class, operation.getKeyGenerator())
            : usual;
    boolean plain =
        generator.getClass() == SimpleKeyGenerator.class
            && !KotlinDetector.isSuspendingFunction(method.called());
    String unless =
        operation instanceof CacheableOperation read
            ? read.getUnless()
            : operation instanceof CachePutOperation put ? put.getUnless() : null;
    try {
      OperationExpressions parsed =
          new OperationExpressions(
              parse(operation.getKey(), method, beans),
              plain ? null : generator,
              parse(operation.getCondition(), method, beans),
              parse(unless, method, beans));
      return Stream.of(parsed.key, parsed.condition, parsed.unless)
              .allMatch(each -> each == null || each.isPortable())
          ? parsed
          : null;
    } catch (RuntimeException reportedBySpringAtTheCall) {
      return null;
    }
  }

  private static @Nullable MethodExpression parse(
      @Nullable String text, AnnotatedMethod method, BeanFactory beans) {
    return text == null || text.isBlank()
        ? null
        : new MethodExpression(text, method::parameterIndex, true, beans);
  }

  boolean condition(OperationContext call, @Nullable Object result) {
    if (condition == null) {
      return true;
    } else if (call.condition == null) {
      call.condition = condition.test(call, result);
    }
    return call.condition;
  }

  @Nullable Object key(OperationContext call, @Nullable Object result) {
    if (!call.hasKey) {
      call.key = key != null ? key.evaluate(call, result) : generate(call);
      call.hasKey = true;
    }
    return call.key;
  }

  private Object generate(OperationContext call) {
    return generator == null
        ? SimpleKeyGenerator.generateKey(call.getArgs())
        : generator.generate(call.getTarget(), call.getMethod(), call.getArgs());
  }

  boolean unless(OperationContext call, @Nullable Object result) {
    return unless != null && unless.test(call, result);
  }
}
