package io.expiringcache.spring.internal.validation;

import io.expiringcache.spring.CacheTags;
import io.expiringcache.spring.CacheTtl;
import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.OwnAnnotations;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.springframework.aop.framework.autoproxy.AutoProxyUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.annotation.AnnotationCacheOperationSource;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.util.ClassUtils;
import org.springframework.util.ReflectionUtils;

/** The methods of a context's own beans, lazy ones too, found without making any. */
public final class BeanMethods {
  private final CacheOperationSource operationSource = new AnnotationCacheOperationSource(false);
  private final Map<Class<?>, List<AnnotatedMethod>> byClass = new LinkedHashMap<>();

  BeanMethods(ConfigurableListableBeanFactory beans) {
    Stream.of(beans.getBeanDefinitionNames())
        .filter(name -> !beans.getBeanDefinition(name).isAbstract())
        .flatMap(name -> Stream.ofNullable(AutoProxyUtils.determineTargetClass(beans, name)))
        .map(ClassUtils::getUserClass)
        .filter(type -> !type.getName().matches("(java|org\\.springframework)\\..*"))
        .forEach(type -> byClass.computeIfAbsent(type, BeanMethods::methodsOf));
  }

  /** The names of the methods that have one of this project's annotations. */
  public static List<String> withOwnAnnotations(ConfigurableListableBeanFactory beans) {
    BeanMethods methods = new BeanMethods(beans);
    return methods
        .all()
        .filter(method -> OwnAnnotations.areOn(method) || hasTags(method) || methods.hasTtl(method))
        .map(AnnotatedMethod::toString)
        .distinct()
        .sorted()
        .toList();
  }

  static boolean hasTags(AnnotatedMethod method) {
    return method.find(CacheTags.class) != null;
  }

  boolean hasTtl(AnnotatedMethod method) {
    return method.find(CacheTtl.class) != null
        || (method.findOnClass(CacheTtl.class) != null
            && operationsOf(method).stream()
                .anyMatch(each -> !(each instanceof CacheEvictOperation)));
  }

  private static List<AnnotatedMethod> methodsOf(Class<?> type) {
    try {
      // A proxy's own methods have neither annotations nor the names of their parameters.
      Stream<Method> methods =
          Proxy.isProxyClass(type)
              ? Stream.of(type.getInterfaces()).flatMap(each -> Stream.of(each.getMethods()))
              : Stream.of(
                  ReflectionUtils.getUniqueDeclaredMethods(
                      type, ReflectionUtils.USER_DECLARED_METHODS));
      return methods
          .filter(method -> !method.isSynthetic())
          .distinct()
          .map(method -> AnnotatedMethod.of(method, type))
          .toList();
    } catch (IllegalStateException | LinkageError missingOptionalClass) {
      // Spring cannot proxy such a class either.
      return List.of();
    }
  }

  Map<Class<?>, List<AnnotatedMethod>> byClass() {
    return byClass;
  }

  Stream<AnnotatedMethod> all() {
    return byClass.values().stream().flatMap(List::stream);
  }

  /** Those of Spring's own annotations. */
  Collection<CacheOperation> operationsOf(AnnotatedMethod method) {
    try {
      return Objects.requireNonNullElse(
          operationSource.getCacheOperations(method.method(), method.targetClass()), List.of());
    } catch (IllegalStateException reportedBySpringIfItApplies) {
      return List.of();
    }
  }
}
