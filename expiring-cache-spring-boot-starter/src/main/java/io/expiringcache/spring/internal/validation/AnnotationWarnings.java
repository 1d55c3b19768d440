package io.expiringcache.spring.internal.validation;

import io.expiringcache.Ttl;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.adapter.ExpiringCacheManager;
import io.expiringcache.spring.internal.interceptor.ExpiringCacheInterceptor;
import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.BulkEvictOperation;
import io.expiringcache.spring.internal.plan.CacheResolvers;
import io.expiringcache.spring.internal.plan.CacheableAllOperation;
import io.expiringcache.spring.internal.plan.OwnAnnotations;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.Settings;
import java.lang.reflect.AnnotatedElement;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.aop.config.AopConfigUtils;
import org.springframework.beans.BeansException;
import org.springframework.beans.factory.annotation.BeanFactoryAnnotationUtils;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.CacheManager;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheInterceptor;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.core.annotation.MergedAnnotation;
import org.springframework.core.annotation.MergedAnnotations;
import org.springframework.core.annotation.MergedAnnotations.SearchStrategy;

/** Names, at start-up, the annotated methods for which something that was asked for cannot work. */
final class AnnotationWarnings {
  private static final String CACHE_RESULT = "javax.cache.annotation.CacheResult";
  private static final String CACHE_DEFAULTS = "javax.cache.annotation.CacheDefaults";

  private static final String POST_FILTER =
      "org.springframework.security.access.prepost.PostFilter";

  private final ConfigurableListableBeanFactory beans;
  private final BeanMethods methods;
  private final Settings settings;

  /** For each problem, with a place for the methods in its text, the methods that have it. */
  private final Map<String, Set<String>> problems = new LinkedHashMap<>();

  AnnotationWarnings(
      ConfigurableListableBeanFactory beans, BeanMethods methods, Settings settings) {
    this.beans = beans;
    this.methods = methods;
    this.settings = settings;
  }

  void log() {
    List<CacheAspectSupport> own =
        List.copyOf(beans.getBeansOfType(CacheAspectSupport.class).values());
    CacheAspectSupport spring =
        own.isEmpty() ? beans.getBeanProvider(CacheAspectSupport.class).getIfUnique() : own.get(0);
    // A woven aspect reaches every class, but an interceptor only its own context's beans.
    if (spring == null || (own.isEmpty() && spring instanceof CacheInterceptor)) {
      methods.all().forEach(this::checkWithoutInterceptor);
    } else {
      methods.all().forEach(method -> check(method, spring));
      checkBulkKeys(spring);
    }
    problems.forEach(
        (problem, names) ->
            LogFactory.getLog(AnnotationWarnings.class)
                .warn(FailureLog.oneLine(problem.replace("{}", String.join(", ", names)))));
  }

  private void note(AnnotatedMethod method, String problem) {
    problems.computeIfAbsent(problem, unused -> new TreeSet<>()).add(method.toString());
  }

  private void checkWithoutInterceptor(AnnotatedMethod method) {
    if (!methods.operationsOf(method).isEmpty()) {
      note(
          method,
          "The cache annotations on {} have no effect, because their beans are in a child context."
              + " Add @EnableCaching to that context's configuration.");
    }
  }

  private void check(AnnotatedMethod method, CacheAspectSupport spring) {
    for (CacheOperation operation : methods.operationsOf(method)) {
      checkBean(method, "cacheManager", operation.getCacheManager(), CacheManager.class);
      checkBean(method, "cacheResolver", operation.getCacheResolver(), CacheResolver.class);
      checkBean(method, "keyGenerator", operation.getKeyGenerator(), KeyGenerator.class);
      if (CacheResolvers.reachesAnotherProvider(operation, beans)) {
        checkElsewhere(method, operation);
      } else if (!(operation instanceof CacheEvictOperation)) {
        checkPostFilter(method, operation);
        if (operation instanceof CacheableOperation read) {
          read.getCacheNames().forEach(cache -> checkRead(method, cache, read.isSync(), spring));
        }
      }
    }
    if (method.called().getAnnotations().length > 0) {
      checkCacheResult(method);
    }
    if (!(spring instanceof ExpiringCacheInterceptor) && hasOwnAnnotationWithoutEffect(method)) {
      note(
          method,
          "Expiring Cache's own annotations on {} have no effect in this child context, or without"
              + " proxies. Move the beans to the context that has the starter, in proxy mode.");
    }
  }

  /** Spring Security filters a collection or a map in place, but makes a new array. */
  private void checkPostFilter(AnnotatedMethod method, CacheOperation operation) {
    Class<?> returned = method.returnType().toClass();
    boolean filtered =
        (Iterable.class.isAssignableFrom(returned) || Map.class.isAssignableFrom(returned))
            && Stream.<AnnotatedElement>of(method.method(), method.called(), method.targetClass())
                .map(place -> MergedAnnotations.from(place, SearchStrategy.TYPE_HIERARCHY))
                .anyMatch(annotations -> annotations.isPresent(POST_FILTER));
    for (String cache : operation.getCacheNames()) {
      if (filtered && !settings.of(cache).copyOnRead()) {
        note(
            method,
            "@PostFilter on {} removes elements from the object that cache '"
                + cache
                + "' holds, so later users get a result that was filtered for someone else. Set"
                + " copy-on-read: true for this cache.");
      }
    }
  }

  private void checkBean(AnnotatedMethod method, String attribute, String name, Class<?> type) {
    try {
      if (!name.isBlank() && !beans.containsBean(name)) {
        BeanFactoryAnnotationUtils.qualifiedBeanOfType(beans, type, name);
      }
    } catch (BeansException missing) {
      note(
          method,
          "Each call of {} will fail, because its "
              + attribute
              + " '"
              + name
              + "' is not a bean. Define that bean, or remove the attribute.");
    }
  }

  /**
   * A cache's settings and our TTL say that the application expects the method to use our cache.
   */
  private void checkElsewhere(AnnotatedMethod method, CacheOperation operation) {
    boolean coexists = beans.containsBean(ExpiringCacheManager.COEXISTING_NAME);
    String fix =
        coexists
            ? " Add cacheManager = \""
                + ExpiringCacheManager.COEXISTING_NAME
                + "\" to the annotation."
            : " Remove the manager from the CachingConfigurer.";
    if (methods.hasTtl(method) && !(operation instanceof CacheEvictOperation)) {
      note(method, "@CacheTtl has no effect on {}, which another manager serves." + fix);
    }
    if (BeanMethods.hasTags(method) && !(operation instanceof CacheEvictOperation)) {
      note(method, "@CacheTags has no effect on {}, which another manager serves." + fix);
    }
    for (String cache : operation.getCacheNames()) {
      if (settings.hasOwnSettings(cache) && !isUsedThroughOurs(cache)) {
        note(
            method,
            "The settings of cache '"
                + cache
                + "' have no effect on {}, which another manager serves."
                + fix);
      }
    }
  }

  private boolean isUsedThroughOurs(String cache) {
    return methods
        .all()
        .flatMap(method -> methods.operationsOf(method).stream())
        .filter(operation -> operation.getCacheNames().contains(cache))
        .anyMatch(operation -> !CacheResolvers.reachesAnotherProvider(operation, beans));
  }

  private boolean hasOwnAnnotationWithoutEffect(AnnotatedMethod method) {
    boolean advised =
        beans.getBeanNamesForType(CacheAnnotationValidator.class, true, false).length > 0
            && beans.containsLocalBean(AopConfigUtils.AUTO_PROXY_CREATOR_BEAN_NAME);
    return methods.hasTtl(method)
        || BeanMethods.hasTags(method)
        || (!advised && OwnAnnotations.areOn(method));
  }

  private void checkRead(
      AnnotatedMethod method, String cache, boolean sync, CacheAspectSupport spring) {
    if (spring instanceof ExpiringCacheInterceptor) {
      return;
    }
    if (!sync) {
      noteLoaderSettings(
          method,
          cache,
          "because AspectJ mode or an interceptor other than the starter's serves them. Use"
              + " Spring's proxies in the starter's context, or add sync = true.");
    } else if (!settings.of(cache).refreshAfter().isForever()
        || !settings.of(cache).staleIfSlow().isForever()) {
      note(
          method,
          "A refresh of {} cannot be checked for a missing tenant or other context, because AspectJ"
              + " mode or an interceptor other than the starter's serves them. Copy such context in a"
              + " TaskDecorator bean, or set refresh-after: none and stale-if-slow: none.");
    }
  }

  private void checkCacheResult(AnnotatedMethod method) {
    MergedAnnotation<?> result = MergedAnnotations.from(method.called()).get(CACHE_RESULT);
    if (!result.isPresent()) {
      return;
    }
    String named = result.getString("cacheName");
    String cache =
        !named.isEmpty()
            ? named
            : MergedAnnotations.from(method.targetClass())
                .get(CACHE_DEFAULTS)
                .getValue("cacheName", String.class)
                .orElse("");
    noteLoaderSettings(method, cache, "because they use @CacheResult. Use @Cacheable.");
  }

  /** These settings need the cache to know of the method's call. */
  private void noteLoaderSettings(AnnotatedMethod method, String cache, String reasonAndFix) {
    CacheSettings own = settings.of(cache);
    if (!own.refreshAfter().isForever()) {
      note(method, "The setting refresh-after has no effect on {}, " + reasonAndFix);
    }
    if (!own.staleIfSlow().isForever()) {
      note(method, "The setting stale-if-slow has no effect on {}, " + reasonAndFix);
    }
    if (!own.staleIfError().equals(Ttl.ZERO)) {
      note(method, "The setting stale-if-error has no effect on {}, " + reasonAndFix);
    }
  }

  /** The bulk annotations make Spring's default keys, which another generator's do not equal. */
  private void checkBulkKeys(CacheAspectSupport spring) {
    if (beans.getBeanNamesForType(CacheAnnotationValidator.class, true, false).length == 0) {
      return;
    }
    boolean usualIsDefault = spring.getKeyGenerator().getClass() == SimpleKeyGenerator.class;
    Set<String> generated =
        methods
            .all()
            .flatMap(method -> methods.operationsOf(method).stream())
            .filter(operation -> !(operation instanceof CacheEvictOperation))
            .filter(operation -> operation.getKey().isBlank())
            .filter(operation -> !usualIsDefault || !operation.getKeyGenerator().isEmpty())
            .flatMap(operation -> operation.getCacheNames().stream())
            .collect(Collectors.toSet());
    for (AnnotatedMethod method : methods.all().filter(OwnAnnotations::areOn).toList()) {
      Stream.concat(
              Stream.ofNullable(CacheableAllOperation.of(method))
                  .map(CacheableAllOperation::operation),
              BulkEvictOperation.of(method, beans).stream()
                  .filter(evict -> !evict.isByTag())
                  .map(BulkEvictOperation::operation))
          .flatMap(operation -> operation.getCacheNames().stream())
          .filter(generated::contains)
          .forEach(
              cache ->
                  note(
                      method,
                      "The keys of {} may not match the entries of cache '"
                          + cache
                          + "', which a custom KeyGenerator makes. Give the @Cacheable methods a key"
                          + " such as \"#id\", or use Spring's own annotations on this cache."));
    }
  }
}
