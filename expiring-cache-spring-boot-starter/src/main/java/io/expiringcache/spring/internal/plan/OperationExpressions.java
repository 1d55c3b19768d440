package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.conversion.ValueClasses;
import io.expiringcache.spring.internal.expression.CallExpression;
import io.expiringcache.spring.internal.expression.InterpretedExpression;
import io.expiringcache.spring.internal.expression.MethodExpression;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CachePutOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.StringUtils;

/**
 * An operation's key, condition and {@code unless}, each null if it is not given.
 *
 * @param earlyCondition a put's condition, for asking before there is a result
 * @param generator null for Spring's default one
 * @param valueClasses those of the method's parameter types that are Kotlin's value classes
 */
public record OperationExpressions(
    @Nullable CallExpression key,
    @Nullable CallExpression condition,
    @Nullable InterpretedExpression earlyCondition,
    @Nullable CallExpression unless,
    @Nullable KeyGenerator generator,
    Set<Class<?>> valueClasses) {
  static OperationExpressions of(
      CacheOperation operation, AnnotatedMethod method, KeyGenerator usual, BeanFactory beans) {
    KeyGenerator generator =
        StringUtils.hasText(operation.getKeyGenerator())
            ? BeanFactoryAnnotationUtils.qualifiedBeanOfType(
                beans, KeyGenerator.class, operation.getKeyGenerator())
            : usual;
    return new OperationExpressions(
        parse(operation.getKey(), method, beans),
        parse(operation.getCondition(), method, beans),
        operation instanceof CachePutOperation && StringUtils.hasText(operation.getCondition())
            ? new InterpretedExpression(operation.getCondition(), method.method(), beans)
            : null,
        parse(unlessOf(operation), method, beans),
        generator.getClass() == SimpleKeyGenerator.class ? null : generator,
        Stream.of(method.method().getParameterTypes())
            .filter(ValueClasses::isValueClass)
            .collect(Collectors.toSet()));
  }

  private static @Nullable String unlessOf(CacheOperation operation) {
    if (operation instanceof CacheableOperation read) {
      return read.getUnless();
    }
    return operation instanceof CachePutOperation put ? put.getUnless() : null;
  }

  private static @Nullable CallExpression parse(
      @Nullable String text, AnnotatedMethod method, BeanFactory beans) {
    if (text == null || text.isBlank()) {
      return null;
    }
    // Spring lets a parameter and the result compete for that name.
    MethodExpression quick =
        method.compiles() && method.parameterIndex("result") < 0
            ? parseQuick(text, method, beans)
            : null;
    return quick != null && quick.isPortable()
        ? quick
        : new InterpretedExpression(text, method.method(), beans);
  }

  private static @Nullable MethodExpression parseQuick(
      String text, AnnotatedMethod method, BeanFactory beans) {
    int spread = method.called().isVarArgs() ? method.called().getParameterCount() - 1 : -1;
    try {
      return new MethodExpression(text, method::parameterIndex, true, beans, spread, true);
    } catch (RuntimeException reportedAtTheCall) {
      return null;
    }
  }

  /** A parameter that may be null arrives as an object, and must give the key that others do. */
  @Nullable Object plain(@Nullable Object value) {
    return value != null && valueClasses.contains(value.getClass())
        ? ValueClasses.unbox(value)
        : value;
  }
}
