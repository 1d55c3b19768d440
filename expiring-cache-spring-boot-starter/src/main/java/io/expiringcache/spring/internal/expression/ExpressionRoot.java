package io.expiringcache.spring.internal.expression;

import java.lang.reflect.Method;
import java.util.Collection;
import org.springframework.cache.Cache;

/**
 * What {@code #root} offers in Spring's cache annotations. Public, so that compiled code sees it.
 */
public interface ExpressionRoot {
  Collection<? extends Cache> getCaches();

  Method getMethod();

  String getMethodName();

  Object[] getArgs();

  Object getTarget();

  Class<?> getTargetClass();
}
