package io.expiringcache.spring.internal.plan;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.CacheEvictTags;
import io.expiringcache.spring.internal.conversion.ValueClasses;
import io.expiringcache.spring.internal.expression.MethodExpression;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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
public record BulkEvictOperation(
    CacheOperation operation,
    boolean before,
    Class<? extends Annotation> annotation,
    List<MethodExpression> expressions,
    OneWarning cleared) {

  public static List<BulkEvictOperation> of(AnnotatedMethod owner, BeanFactory beans) {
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
    Class<?>[] parameters = owner.parameterTypes();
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
    if (prefix.parts().length == 0 && owner.parameterTypes().length == 0) {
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

  public boolean isByTag() {
    return annotation == CacheEvictTags.class;
  }

  public boolean reachesAllCaches() {
    return isByTag()
        && operation.getCacheNames().isEmpty()
        && operation.getCacheResolver().isEmpty();
  }

  public Tags tags(OperationCall call, @Nullable Object result) {
    List<String> texts = new ArrayList<>();
    expressions.forEach(expression -> MethodTags.collect(expression.evaluate(call, result), texts));
    return Tags.of(texts);
  }

  public boolean isByPrefix() {
    return annotation == CacheEvictPrefix.class;
  }

  boolean readsResult() {
    return expressions.stream().anyMatch(MethodExpression::readsResult);
  }

  /** One prefix, and a second if a part is a Kotlin value class, whose content is in the keys. */
  public Set<List<?>> prefixes(OperationCall call, @Nullable Object result) {
    List<?> parts =
        expressions.isEmpty()
            ? Arrays.asList(call.keyParts())
            : expressions.stream().map(part -> part.evaluate(call, result)).toList();
    return new LinkedHashSet<>(List.of(parts, parts.stream().map(ValueClasses::unbox).toList()));
  }

  public void warnOfClearing(Cache cache, Method method) {
    cleared.log(
        () ->
            "@"
                + annotation.getSimpleName()
                + " on "
                + ClassUtils.getQualifiedMethodName(method)
                + " clears all of its cache, since that is a "
                + cache.getClass().getName()
                + " and not one of Expiring Cache's.");
  }

  public List<Object> keys(OperationCall call, @Nullable Object result) {
    Object given =
        expressions.isEmpty() ? call.getArgs()[0] : expressions.get(0).evaluate(call, result);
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
