package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.internal.expression.MethodExpression;
import io.expiringcache.spring.internal.returntype.ReturnTypes;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.ToIntFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.support.AopUtils;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.core.BridgeMethodResolver;
import org.springframework.core.DefaultParameterNameDiscoverer;
import org.springframework.core.KotlinDetector;
import org.springframework.core.ParameterNameDiscoverer;
import org.springframework.core.ResolvableType;
import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.expression.ParseException;
import org.springframework.util.ClassUtils;

/**
 * A method as one bean implements it.
 *
 * @param called the method as the caller sees it, which may be an interface's
 * @param method the implementation
 * @param beanClass differs from the target class if the bean is itself a proxy, as a Spring Data
 *     repository is: its annotations are then on its interfaces
 * @param compiles whether its expressions may be compiled
 */
public record AnnotatedMethod(
    Method called, Method method, Class<?> targetClass, Class<?> beanClass, boolean compiles) {
  private static final ParameterNameDiscoverer PARAMETER_NAMES =
      new DefaultParameterNameDiscoverer();

  public static AnnotatedMethod of(Method called, Class<?> targetClass) {
    return of(called, targetClass, targetClass);
  }

  public static AnnotatedMethod of(Method called, Class<?> targetClass, Class<?> beanClass) {
    Method bridged = BridgeMethodResolver.findBridgedMethod(called);
    return new AnnotatedMethod(
        bridged,
        Proxy.isProxyClass(targetClass)
            ? bridged
            : AopUtils.getMostSpecificMethod(called, targetClass),
        targetClass,
        Proxy.isProxyClass(beanClass) ? beanClass : targetClass,
        true);
  }

  AnnotatedMethod interpreted() {
    return new AnnotatedMethod(called, method, targetClass, beanClass, false);
  }

  public ResolvableType returnType() {
    return ReturnTypes.declaredType(called, beanClass);
  }

  /** Without a suspend method's continuation. */
  Class<?>[] parameterTypes() {
    int hidden = KotlinDetector.isSuspendingFunction(method) ? 1 : 0;
    return Arrays.copyOf(method.getParameterTypes(), method.getParameterCount() - hidden);
  }

  public <A extends Annotation> @Nullable A find(Class<A> type) {
    A found = AnnotatedElementUtils.findMergedAnnotation(method, type);
    return found != null ? found : AnnotatedElementUtils.findMergedAnnotation(called, type);
  }

  public <A extends Annotation> @Nullable A findOnClass(Class<A> type) {
    A found = AnnotatedElementUtils.findMergedAnnotation(targetClass, type);
    return found != null ? found : AnnotatedElementUtils.findMergedAnnotation(beanClass, type);
  }

  /** Returns the position that a variable such as id, p0 or a0 stands for in Spring, or -1. */
  int parameterIndex(String variable) {
    return parameterIndex(method, variable);
  }

  private static int parameterIndex(Method method, String variable) {
    String[] names = PARAMETER_NAMES.getParameterNames(method);
    int count = method.getParameterCount() - (KotlinDetector.isSuspendingFunction(method) ? 1 : 0);
    // Spring sets the variables from left to right, so of two with one name the last wins.
    for (int i = count - 1; i >= 0; i--) {
      if (variable.equals("p" + i)
          || variable.equals("a" + i)
          || (names != null && i < names.length && variable.equals(names[i]))) {
        return i;
      }
    }
    return -1;
  }

  /** Parses an expression of our own annotations. An unknown variable would silently be null. */
  MethodExpression expression(
      String text, Class<? extends Annotation> annotation, boolean hasResult, BeanFactory beans) {
    // A repository's interface may name the parameters otherwise than the class behind it.
    ToIntFunction<String> parameters =
        name -> parameterIndex(name) >= 0 ? parameterIndex(name) : parameterIndex(called, name);
    MethodExpression expression;
    try {
      expression = new MethodExpression(text, parameters, hasResult, beans, -1, compiles);
    } catch (ParseException | IllegalArgumentException | IllegalStateException e) {
      throw misuse(
          annotation,
          "'" + text + "' is not an expression (" + e.getMessage() + ")",
          "Correct the expression.");
    }
    Optional<String> unknown = expression.unknownVariable();
    if (unknown.isPresent()) {
      throw misuse(
          annotation,
          "#" + unknown.get() + " is not known in '" + text + "'",
          "Use a parameter's name (compiled with -parameters), #p0, or after the call #result.");
    }
    return expression;
  }

  /** Describes a bulk annotation in Spring's terms, with the defaults of {@code @CacheConfig}. */
  CacheOperation operation(
      CacheOperation.Builder builder, Class<? extends Annotation> annotation, String... given) {
    CacheConfig config = findOnClass(CacheConfig.class);
    String[] names = Stream.of(given).filter(name -> !name.isEmpty()).toArray(String[]::new);
    builder.setName(called.toString());
    builder.setCacheNames(names.length == 0 && config != null ? config.cacheNames() : names);
    // Spring looks only from the class that declares the method, and both must find the same cache.
    Stream.of(method, called)
        .flatMap(
            each ->
                Stream.ofNullable(
                    AnnotatedElementUtils.findMergedAnnotation(
                        each.getDeclaringClass(), CacheConfig.class)))
        .findFirst()
        .ifPresent(
            declared -> {
              builder.setCacheManager(declared.cacheManager());
              builder.setCacheResolver(declared.cacheResolver());
            });
    if (builder.getCacheNames().isEmpty() && builder.getCacheResolver().isEmpty()) {
      throw misuse(annotation, "it names no cache", "Give the cache's name.");
    }
    return builder.build();
  }

  public InvalidSettingException misuse(
      Class<? extends Annotation> annotation, String reason, String fix) {
    return new InvalidSettingException(
        "@" + annotation.getSimpleName() + " on " + this + " cannot work: " + reason + ".", fix);
  }

  /** A proxy's own name says nothing, so its first interface with the method stands for it. */
  @Override
  public String toString() {
    Class<?> owner =
        !Proxy.isProxyClass(beanClass)
            ? targetClass
            : Stream.of(beanClass.getInterfaces())
                .filter(
                    type ->
                        ClassUtils.hasMethod(type, called.getName(), called.getParameterTypes()))
                .findFirst()
                .orElse(called.getDeclaringClass());
    return ClassUtils.getQualifiedMethodName(method, owner);
  }
}
