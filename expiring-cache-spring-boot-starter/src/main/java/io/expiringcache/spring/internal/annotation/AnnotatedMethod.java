package io.expiringcache.spring.internal.annotation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.settings.InvalidSettingException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.ParameterNameDiscoverer;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.util.ClassUtils;

/** A method as one class implements it. */
record AnnotatedMethod(Method method, Class<?> targetClass) {
  static final ParameterNameDiscoverer PARAMETER_NAMES = new DefaultParameterNameDiscoverer();

  static AnnotatedMethod of(Method called, Class<?> targetClass) {
    return new AnnotatedMethod(
        java.lang.reflect.Proxy.isProxyClass(targetClass)
            ? called
            : AopUtils.getMostSpecificMethod(called, targetClass),
        targetClass);
  }

  <A extends Annotation> @Nullable A find(Class<A> type) {
    return AnnotatedElementUtils.findMergedAnnotation(method, type);
  }

  <A extends Annotation> @Nullable A findOnClass(Class<A> type) {
    return AnnotatedElementUtils.findMergedAnnotation(targetClass, type);
  }

  /** Returns the position that a variable such as id, p0 or a0 stands for, or -1. */
  int parameterIndex(String variable) {
    String[] names = PARAMETER_NAMES.getParameterNames(method);
    // Spring sets the variables from left to right, so of two with one name the last wins.
    for (int i = method.getParameterCount() - 1; i >= 0; i--) {
      if (variable.equals("p" + i)
          || variable.equals("a" + i)
          || (names != null && variable.equals(names[i]))) {
        return i;
      }
    }
    return -1;
  }

  /** The given names, or else those of the class's {@code @CacheConfig}. */
  List<String> cacheNames(Class<? extends Annotation> annotation, String... given) {
    CacheConfig config = findOnClass(CacheConfig.class);
    if (config != null && !(config.cacheManager() + config.cacheResolver()).isEmpty()) {
      throw misuse(
          annotation,
          "its class's @CacheConfig names a manager or resolver",
          "Move the method to another class.");
    }
    List<String> names = Stream.of(given).filter(name -> !name.isEmpty()).toList();
    if (names.isEmpty() && (config == null || config.cacheNames().length == 0)) {
      throw misuse(annotation, "it names no cache", "Give the cache's name.");
    }
    return names.isEmpty() ? List.of(requireNonNull(config).cacheNames()) : names;
  }

  InvalidSettingException misuse(
      Class<? extends Annotation> annotation, String reason, String fix) {
    return new InvalidSettingException(
        "@" + annotation.getSimpleName() + " on " + this + " cannot work: " + reason + ".", fix);
  }

  @Override
  public String toString() {
    return ClassUtils.getQualifiedMethodName(
        method, java.lang.reflect.Proxy.isProxyClass(targetClass) ? null : targetClass);
  }
}
