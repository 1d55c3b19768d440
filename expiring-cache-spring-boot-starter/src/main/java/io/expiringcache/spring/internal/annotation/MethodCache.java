package io.expiringcache.spring.internal.annotation;

import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;

/** Something that is worked out once for each method and class of bean, and found quickly. */
final class MethodCache<T> {
  private final Map<Method, Node<T>> nodes = new ConcurrentHashMap<>();
  private final BiFunction<Method, AnnotatedMethod, T> maker;

  MethodCache(BiFunction<Method, AnnotatedMethod, T> maker) {
    this.maker = maker;
  }

  T get(Method method, Object target) {
    Node<T> first = nodes.get(method);
    // Nearly every method has one target class, which is not itself a proxy.
    return first != null && first.targetClass == target.getClass()
        ? first.value
        : find(method, first, AopProxyUtils.ultimateTargetClass(target), target.getClass());
  }

  private T find(Method method, @Nullable Node<T> first, Class<?> targetClass, Class<?> beanClass) {
    for (Node<T> node = first; node != null; node = node.next) {
      if (node.targetClass == targetClass && node.beanClass == beanClass) {
        return node.value;
      }
    }
    // Made outside the map's lock, since that may create beans. Of racing threads the first wins.
    T value = maker.apply(method, AnnotatedMethod.of(method, targetClass, beanClass));
    Node<T> added = new Node<>(targetClass, beanClass, value, first);
    return (first == null
            ? nodes.putIfAbsent(method, added) == null
            : nodes.replace(method, first, added))
        ? value
        : find(method, nodes.get(method), targetClass, beanClass);
  }

  private record Node<T>(
      Class<?> targetClass, Class<?> beanClass, T value, @Nullable Node<T> next) {}
}
