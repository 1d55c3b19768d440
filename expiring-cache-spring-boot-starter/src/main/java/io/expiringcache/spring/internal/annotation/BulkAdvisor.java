package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.CacheEvictTags;
import io.expiringcache.spring.CacheableAll;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.List;
import org.springframework.aop.support.StaticMethodMatcherPointcutAdvisor;
import org.springframework.core.annotation.AnnotationUtils;

/** Applies the annotations for many keys at once, which Spring's interceptor has no notion of. */
@SuppressWarnings("serial") // Advisors are serializable in name only.
final class BulkAdvisor extends StaticMethodMatcherPointcutAdvisor {
  static final List<Class<? extends Annotation>> ANNOTATIONS =
      List.of(
          CacheableAll.class, CacheEvictAll.class, CacheEvictPrefix.class, CacheEvictTags.class);

  BulkAdvisor(BulkInterceptor interceptor) {
    super(interceptor);
    setClassFilter(type -> AnnotationUtils.isCandidateClass(type, ANNOTATIONS));
  }

  @Override
  public boolean matches(Method method, Class<?> targetClass) {
    AnnotatedMethod annotated = AnnotatedMethod.of(method, targetClass);
    return ANNOTATIONS.stream().anyMatch(type -> annotated.find(type) != null);
  }
}
