package io.expiringcache.spring.internal.annotation;

import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.framework.AopProxyUtils;

/** Something that is worked out once for each method and target class, and found quickly. */
final class MethodCache<T> {
  private final Map<Method, Node<T>> nodes = new ConcurrentHashMap<>();
  private final BiFunction<Method, Class<?>, T> maker;

  MethodCache(BiFunction<Method, Class<?>, T> maker) {
    this.maker = maker;
  }

  T get(Method method, Object target) {
    Node<T> first = nodes.get(method);
    // Nearly every method has one target class, which is not itself a proxy.
    return first != null && first.type == target.getClass()
        ? first.value
        : find(method, first, AopProxyUtils.ultimateTargetClass(target));
  }

  private T find(Method method, @Nullable Node<T> first, Class<?> type) {
    for (Node<T> node = first; node != null; node = node.next) {
      if (node.type == type) {
        return node.value;
      }
    }
    // Made outside the map's lock, since that may create beans. Racing threads make equal values.
    T value = maker.apply(method, type);
    nodes.compute(method, (unused, next) -> new Node<>(type, value, next));
    return value;
  }

  private record Node<T>(Class<?> type, T value, @Nullable Node<T> next) {}
}
