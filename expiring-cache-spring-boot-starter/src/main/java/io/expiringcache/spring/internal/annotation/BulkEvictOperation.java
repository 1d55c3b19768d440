package io.expiringcache.spring.internal.annotation;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.CacheEvictTags;
import io.expiringcache.spring.internal.cache.SpringCache;
import io.expiringcache.spring.internal.expression.MethodExpression;
import java.lang.annotation.Annotation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.BeanFactory;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheEvictOperation;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.ClassUtils;
import org.springframework.util.ObjectUtils;

/** A {@link CacheEvictAll}, a {@link CacheEvictPrefix} or a {@link CacheEvictTags}. */
record BulkEvictOperation(
    CacheOperation operation,
    boolean before,
    Class<? extends Annotation> annotation,
    List<MethodExpression> expressions,
    OneWarning cleared) {

  static List<BulkEvictOperation> of(AnnotatedMethod owner, BeanFactory beans) {
    List<BulkEvictOperation> evicts = new ArrayList<>();
    Optional.ofNullable(owner.find(CacheEvictAll.class))
        .ifPresent(all -> evicts.add(ofKeys(owner, all, beans)));
    Optional.ofNullable(owner.find(CacheEvictPrefix.class))
        .ifPresent(prefix -> evicts.add(ofPrefix(owner, prefix, beans)));
    Optional.ofNullable(owner.find(CacheEvictTags.class))
        .ifPresent(tags -> evicts.add(ofTags(owner, tags, beans)));
    return evicts;
  }

  private static BulkEvictOperation ofTags(
      AnnotatedMethod owner, CacheEvictTags tags, BeanFactory beans) {
    if (tags.value().length == 0) {
      throw owner.misuse(CacheEvictTags.class, "it has no expression", "Give one, or remove it.");
    }
    CacheEvictOperation.Builder builder = new CacheEvictOperation.Builder();
    return new BulkEvictOperation(
        tags.cacheNames().length == 0
            ? builder.build()
            : owner.operation(builder, CacheEvictTags.class, tags.cacheNames()),
        tags.beforeInvocation(),
        CacheEvictTags.class,
        Stream.of(tags.value())
            .map(
                text ->
                    MethodTags.parse(
                        text, owner, CacheEvictTags.class, !tags.beforeInvocation(), beans))
            .toList(),
        new OneWarning());
  }

  private static BulkEvictOperation ofKeys(
      AnnotatedMethod owner, CacheEvictAll all, BeanFactory beans) {
    Class<?>[] parameters = owner.method().getParameterTypes();
    if (all.keys().isEmpty()
        && !(parameters.length == 1
            && (parameters[0].isArray() || Iterable.class.isAssignableFrom(parameters[0])))) {
      throw owner.misuse(
          CacheEvictAll.class,
          "its parameters are not one collection of keys",
          "Set keys, as in keys = \"#ids\".");
    }
    return new BulkEvictOperation(
        owner.operation(new CacheEvictOperation.Builder(), CacheEvictAll.class, all.cacheNames()),
        all.beforeInvocation(),
        CacheEvictAll.class,
        all.keys().isEmpty()
            ? List.of()
            : List.of(
                owner.expression(all.keys(), CacheEvictAll.class, !all.beforeInvocation(), beans)),
        new OneWarning());
  }

  private static BulkEvictOperation ofPrefix(
      AnnotatedMethod owner, CacheEvictPrefix prefix, BeanFactory beans) {
    if (prefix.parts().length == 0 && owner.method().getParameterCount() == 0) {
      throw owner.misuse(
          CacheEvictPrefix.class,
          "it has no parts",
          "Set parts, or use @CacheEvict(allEntries = true).");
    }
    return new BulkEvictOperation(
        owner.operation(
            new CacheEvictOperation.Builder(), CacheEvictPrefix.class, prefix.cacheNames()),
        prefix.beforeInvocation(),
        CacheEvictPrefix.class,
        Stream.of(prefix.parts())
            .map(
                part ->
                    owner.expression(
                        part, CacheEvictPrefix.class, !prefix.beforeInvocation(), beans))
            .toList(),
        new OneWarning());
  }

  boolean isByTag() {
    return annotation == CacheEvictTags.class;
  }

  boolean reachesAllCaches() {
    return isByTag()
        && operation.getCacheNames().isEmpty()
        && operation.getCacheResolver().isEmpty();
  }

  Tags tags(OperationContext call, @Nullable Object result) {
    List<String> texts = new ArrayList<>();
    expressions.forEach(expression -> MethodTags.collect(expression.evaluate(call, result), texts));
    return Tags.of(texts);
  }

  void apply(Cache cache, OperationContext call, @Nullable Object result) {
    if (isByTag()) {
      if (cache instanceof SpringCache ours) {
        ours.evictByTags(tags(call, result), before);
      } else {
        clearInstead(cache, call);
      }
      return;
    }
    List<@Nullable Object> values =
        new ArrayList<>(expressions.isEmpty() ? Arrays.asList(call.getArgs()) : List.of());
    expressions.forEach(expression -> values.add(expression.evaluate(call, result)));
    if (annotation == CacheEvictPrefix.class) {
      evictByPrefix(cache, values, call);
    } else if (before) {
      keys(values.get(0)).forEach(cache::evictIfPresent);
    } else if (cache instanceof SpringCache ours) {
      ours.evictAll(keys(values.get(0)));
    } else {
      keys(values.get(0)).forEach(cache::evict);
    }
  }

  private void evictByPrefix(Cache cache, List<@Nullable Object> parts, OperationContext call) {
    if (cache instanceof SpringCache ours) {
      ours.evictByPrefix(parts, before);
    } else {
      clearInstead(cache, call);
    }
  }

  /**
   * Spring has no way to list another provider's keys, and to invalidate too much is the safe side.
   */
  private void clearInstead(Cache cache, OperationContext call) {
    cleared.log(
        () ->
            "@"
                + annotation.getSimpleName()
                + " on "
                + ClassUtils.getQualifiedMethodName(call.getMethod())
                + " clears all of its cache, since that is a "
                + cache.getClass().getName()
                + " and not one of Expiring Cache's.");
    if (before) {
      cache.invalidate();
    } else {
      cache.clear();
    }
  }

  private static List<Object> keys(@Nullable Object given) {
    if (given != null && !(given instanceof Iterable<?>) && !given.getClass().isArray()) {
      throw new IllegalArgumentException(
          "@CacheEvictAll needs a collection or an array of keys, not a "
              + given.getClass().getName());
    }
    List<Object> keys = new ArrayList<>();
    (given instanceof Iterable<?> ids ? ids : Arrays.asList(ObjectUtils.toObjectArray(given)))
        .forEach(id -> keys.add(SimpleKeyGenerator.generateKey(new Object[] {id})));
    return keys;
  }
}
