package io.expiringcache.spring.internal.annotation;

import io.expiringcache.internal.memory.Write;
import io.expiringcache.spring.CacheEvictAll;
import io.expiringcache.spring.CacheEvictPrefix;
import io.expiringcache.spring.internal.cache.SpringCache;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.util.ObjectUtils;

/** A {@link CacheEvictAll} or a {@link CacheEvictPrefix}. */
record BulkEvictOperation(
    List<String> cacheNames, boolean before, boolean byPrefix, List<MethodExpression> expressions) {

  static List<BulkEvictOperation> of(AnnotatedMethod owner) {
    List<BulkEvictOperation> evicts = new ArrayList<>();
    Optional.ofNullable(owner.find(CacheEvictAll.class))
        .ifPresent(all -> evicts.add(ofKeys(owner, all)));
    Optional.ofNullable(owner.find(CacheEvictPrefix.class))
        .ifPresent(prefix -> evicts.add(ofPrefix(owner, prefix)));
    return evicts;
  }

  private static BulkEvictOperation ofKeys(AnnotatedMethod owner, CacheEvictAll all) {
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
        owner.cacheNames(CacheEvictAll.class, all.cacheNames()),
        all.beforeInvocation(),
        false,
        all.keys().isEmpty()
            ? List.of()
            : List.of(
                MethodExpression.parse(
                    all.keys(), owner, CacheEvictAll.class, !all.beforeInvocation())));
  }

  private static BulkEvictOperation ofPrefix(AnnotatedMethod owner, CacheEvictPrefix prefix) {
    if (prefix.parts().length == 0 && owner.method().getParameterCount() == 0) {
      throw owner.misuse(
          CacheEvictPrefix.class,
          "it has no parts",
          "Set parts, or use @CacheEvict(allEntries = true).");
    }
    return new BulkEvictOperation(
        owner.cacheNames(CacheEvictPrefix.class, prefix.cacheNames()),
        prefix.beforeInvocation(),
        true,
        Stream.of(prefix.parts())
            .map(
                part ->
                    MethodExpression.parse(
                        part, owner, CacheEvictPrefix.class, !prefix.beforeInvocation()))
            .toList());
  }

  void apply(SpringCache cache, Object[] arguments, @Nullable Object result) {
    List<@Nullable Object> values =
        new ArrayList<>(expressions.isEmpty() ? Arrays.asList(arguments) : List.of());
    expressions.forEach(expression -> values.add(expression.evaluate(arguments, result)));
    if (byPrefix && before) {
      cache.evictByPrefixNow(values);
    } else if (byPrefix) {
      cache.evictByPrefix(values);
    } else if (before) {
      keys(values.get(0)).forEach(cache::evictIfPresent);
    } else {
      cache.writeAll(keys(values.get(0)).stream().map(Write::<Object, Object>remove).toList());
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
