package io.expiringcache.spring.internal.annotation;

import org.aopalliance.aop.Advice;
import org.jspecify.annotations.Nullable;

/**
 * What every call of an annotated method needs to know of it.
 *
 * @param interceptor the advice that serves it, whose place in the proxy's chain a refresh takes
 */
record MethodPlan(
    AnnotatedMethod method,
    Advice interceptor,
    ReturnTypeAdapter returnType,
    MethodTtl ttl,
    @Nullable MethodTags tags,
    ReturnTypeCheck valueType,
    OneWarning discardedRefresh) {

  MethodPlan(
      AnnotatedMethod method,
      Advice interceptor,
      ReturnTypeAdapter returnType,
      MethodTtl ttl,
      @Nullable MethodTags tags,
      ReturnTypeCheck valueType) {
    this(method, interceptor, returnType, ttl, tags, valueType, new OneWarning());
  }
}
