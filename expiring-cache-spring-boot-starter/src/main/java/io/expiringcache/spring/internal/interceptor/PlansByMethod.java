package io.expiringcache.spring.internal.interceptor;

import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.MethodPlan;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;

/** The plan of each method and class of bean, made once and found quickly. */
final class PlansByMethod {
  private final Map<Method, Node> nodes = new ConcurrentHashMap<>();
  private final BiFunction<Method, AnnotatedMethod, MethodPlan> compiler;

  PlansByMethod(BiFunction<Method, AnnotatedMethod, MethodPlan> compiler) {
    this.compiler = compiler;
  }

  MethodPlan get(Method method, Object target) {
    Node first = nodes.get(method);
    // Nearly every method has one target class, which is not itself a proxy.
    return first != null && first.targetClass == target.getClass()
        ? first.plan
        : find(method, first, AopProxyUtils.ultimateTargetClass(target), target.getClass());
  }

  private MethodPlan find(
      Method method, @Nullable Node first, Class<?> targetClass, Class<?> beanClass) {
    for (Node node = first; node != null; node = node.next) {
      if (node.targetClass == targetClass && node.beanClass == beanClass) {
        return node.plan;
      }
    }
    // Made outside the map's lock, since that may create beans. Of racing threads the first wins.
    MethodPlan plan = compiler.apply(method, AnnotatedMethod.of(method, targetClass, beanClass));
    Node added = new Node(targetClass, beanClass, plan, first);
    return (first == null
            ? nodes.putIfAbsent(method, added) == null
            : nodes.replace(method, first, added))
        ? plan
        : find(method, nodes.get(method), targetClass, beanClass);
  }

  private record Node(
      Class<?> targetClass, Class<?> beanClass, MethodPlan plan, @Nullable Node next) {}
}
