package io.expiringcache.spring.internal.validation;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.spring.CacheTags;
import io.expiringcache.spring.CacheTtl;
import io.expiringcache.spring.CacheableAll;
import io.expiringcache.spring.internal.interceptor.ExpiringCacheInterceptor;
import io.expiringcache.spring.internal.plan.AnnotatedMethod;
import io.expiringcache.spring.internal.plan.BulkEvictOperation;
import io.expiringcache.spring.internal.plan.CacheResolvers;
import io.expiringcache.spring.internal.plan.CacheableAllOperation;
import io.expiringcache.spring.internal.plan.ManagerRouting;
import io.expiringcache.spring.internal.plan.MethodTags;
import io.expiringcache.spring.internal.plan.MethodTtl;
import io.expiringcache.spring.internal.plan.OwnAnnotations;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.UnusedSettings;
import java.lang.annotation.Annotation;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.cache.interceptor.CacheAspectSupport;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.context.ApplicationListener;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;

/** Stops start-up at a misuse of our annotations, and notes which methods use which cache. */
public final class CacheAnnotationValidator
    implements SmartInitializingSingleton, ApplicationListener<ContextRefreshedEvent> {

  private final ConfigurableListableBeanFactory beans;
  private final Settings settings;
  private final ManagerRouting routing;
  private final Map<String, Set<String>> byCache = new ConcurrentHashMap<>();

  public CacheAnnotationValidator(
      ConfigurableListableBeanFactory beans, Settings settings, ManagerRouting routing) {
    this.beans = beans;
    this.settings = settings;
    this.routing = routing;
  }

  @Override
  public void afterSingletonsInstantiated() {
    BeanMethods methods = new BeanMethods(beans);
    methods.byClass().keySet().forEach(type -> check(type, methods));
    new AnnotationWarnings(beans, methods, settings).log();
    UnusedSettings.warnAboutMisspeltCaches(settings.declaredCaches(), byCache.keySet());
  }

  /** Returns the methods that name the cache in an annotation. */
  public List<String> using(String cache) {
    return byCache.getOrDefault(cache, Set.of()).stream().sorted().toList();
  }

  /** A child context hands its events up. One without this bean has no other way to be checked. */
  @Override
  public void onApplicationEvent(ContextRefreshedEvent event) {
    if (event.getApplicationContext() instanceof ConfigurableApplicationContext context
        && context.getBeanNamesForType(CacheAnnotationValidator.class, true, false).length == 0) {
      ConfigurableListableBeanFactory child = context.getBeanFactory();
      new AnnotationWarnings(child, new BeanMethods(child), settings).log();
    }
  }

  private void check(Class<?> type, BeanMethods methods) {
    long saving =
        requireNonNull(methods.byClass().get(type)).stream()
            .filter(method -> check(method, methods.operationsOf(method)))
            .count();
    if (saving == 0 && type.getDeclaredAnnotation(CacheTtl.class) != null) {
      throw new InvalidSettingException(
          "@CacheTtl on " + type.getName() + " cannot work: none of its methods caches anything.",
          "Add @Cacheable, or remove @CacheTtl.");
    }
  }

  /** Returns whether the method saves to a cache. */
  private boolean check(AnnotatedMethod method, Collection<CacheOperation> operations) {
    Stream.concat(Stream.of(CacheTtl.class, CacheTags.class), OwnAnnotations.OPERATIONS.stream())
        .filter(annotation -> method.find(annotation) != null)
        .forEach(annotation -> checkReachable(method, annotation));
    CacheableAllOperation read = CacheableAllOperation.of(method);
    List<BulkEvictOperation> evicts = BulkEvictOperation.of(method, beans);
    operations.forEach(routing::note);
    List<String> filled = new ArrayList<>();
    operations.stream()
        .filter(CacheableOperation.class::isInstance)
        .filter(operation -> !CacheResolvers.reachesAnotherProvider(operation, beans))
        .forEach(operation -> filled.addAll(operation.getCacheNames()));
    if (read != null) {
      if (!OwnAnnotations.applicable(method, operations).isEmpty() || !evicts.isEmpty()) {
        throw method.misuse(
            CacheableAll.class, "another cache annotation applies to the method", "Keep only one.");
      }
      checkExists(method, CacheableAll.class, read.operation());
      filled.addAll(read.operation().getCacheNames());
    }
    evicts.forEach(evict -> checkExists(method, evict.annotation(), evict.operation()));
    Stream.of(
            filled.stream(),
            operations.stream()
                .filter(each -> !CacheResolvers.reachesAnotherProvider(each, beans))
                .flatMap(each -> each.getCacheNames().stream()),
            evicts.stream().flatMap(each -> each.operation().getCacheNames().stream()))
        .flatMap(names -> names)
        .forEach(
            name ->
                byCache
                    .computeIfAbsent(name, unused -> ConcurrentHashMap.newKeySet())
                    .add(method.toString()));
    boolean saves =
        read != null
            || operations.stream()
                .anyMatch(operation -> !(operation instanceof CacheEvictOperation));
    if (saves) {
      checkTtl(method, filled);
    } else if (method.find(CacheTtl.class) != null) {
      throw method.misuse(
          CacheTtl.class,
          "the method caches nothing",
          "Add @Cacheable, @CachePut or @CacheableAll.");
    }
    if (MethodTags.of(method, beans) != null && !saves) {
      throw method.misuse(
          CacheTags.class,
          "the method caches nothing",
          "Add @Cacheable, @CachePut or @CacheableAll.");
    }
    return saves;
  }

  private void checkReachable(AnnotatedMethod method, Class<? extends Annotation> annotation) {
    if ((method.method().getModifiers() & (Modifier.PRIVATE | Modifier.STATIC)) != 0
        || (Modifier.isFinal(method.method().getModifiers())
            && method.targetClass().getInterfaces().length == 0)) {
      throw method.misuse(
          annotation,
          "a proxy cannot intercept a private, static or final method",
          "Make it a public instance method.");
    }
  }

  private void checkExists(
      AnnotatedMethod method, Class<? extends Annotation> annotation, CacheOperation operation) {
    // A resolver may give the name another meaning.
    if (!CacheResolvers.asksOurManager(operation, beans)) {
      return;
    }
    for (String cache : operation.getCacheNames()) {
      if (!settings.allows(cache)) {
        throw method.misuse(
            annotation,
            "cache '" + cache + "' is not configured",
            "Add it under expiring-cache.caches.");
      }
    }
  }

  private void checkTtl(AnnotatedMethod method, List<String> caches) {
    MethodTtl rule = MethodTtl.of(method, settings, beans);
    if (rule != MethodTtl.NONE
        && beans.getBeanProvider(CacheAspectSupport.class).stream()
            .noneMatch(ExpiringCacheInterceptor.class::isInstance)) {
      throw method.misuse(
          CacheTtl.class,
          "the application has its own cache interceptor or uses AspectJ mode",
          "Set the TTL on the cache.");
    }
    for (String cache : caches) {
      Ttl refreshAfter = settings.of(cache).refreshAfter();
      if (rule instanceof MethodTtl.Fixed fixed
          && CacheSettings.expiresUnrefreshed(fixed.ttl(), refreshAfter)) {
        throw method.misuse(
            CacheTtl.class,
            "its entries expire before the refresh-after of cache '" + cache + "'",
            "Make the TTL longer than " + refreshAfter + ", or shorten refresh-after.");
      }
    }
  }
}
