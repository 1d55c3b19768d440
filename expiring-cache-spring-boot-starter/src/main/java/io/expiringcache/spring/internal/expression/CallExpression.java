package io.expiringcache.spring.internal.expression;

import org.jspecify.annotations.Nullable;

/** An expression of a cache annotation, over one call of its method. */
public interface CallExpression {
  /** The result is null before the method has run. */
  @Nullable Object evaluate(ExpressionRoot root, @Nullable Object result);

  boolean test(ExpressionRoot root, @Nullable Object result);
}
