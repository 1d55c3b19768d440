package io.expiringcache.spring.internal.plan;

import io.expiringcache.spring.CacheableAll;
import io.expiringcache.spring.internal.conversion.ValueClasses;
import io.expiringcache.spring.internal.returntype.ReturnType;
import io.expiringcache.spring.internal.returntype.ReturnTypes;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.core.ResolvableType;

/**
 * A {@link CacheableAll} method.
 *
 * @param unboxes whether its ids are of a Kotlin value class
 */
public record CacheableAllOperation(
    CacheOperation operation, boolean sync, boolean takesSet, boolean unboxes) {

  /** Returns null if the method is not one. */
  public static @Nullable CacheableAllOperation of(AnnotatedMethod owner) {
    CacheableAll annotation = owner.find(CacheableAll.class);
    if (annotation == null) {
      return null;
    }
    Class<?>[] parameters = owner.parameterTypes();
    if (parameters.length != 1
        || !List.of(Collection.class, List.class, Set.class, Iterable.class)
            .contains(parameters[0])) {
      throw owner.misuse(
          CacheableAll.class,
          "its parameters are not one collection of ids",
          "Take one Collection, List or Set.");
    }
    ResolvableType returned = ReturnTypes.declaredType(owner.method(), owner.targetClass());
    ReturnType type = ReturnTypes.of(owner.method());
    Class<?> map = (type.blocks() ? returned : type.valueType(returned)).toClass();
    if (!Map.class.isAssignableFrom(map) || !map.isAssignableFrom(LinkedHashMap.class)) {
      throw owner.misuse(
          CacheableAll.class,
          "it returns " + returned,
          "Return a Map, or a CompletableFuture or Mono of one.");
    }
    CacheOperation operation =
        owner.operation(new CacheableOperation.Builder(), CacheableAll.class, annotation.value());
    if (operation.getCacheNames().size() > 1) {
      throw owner.misuse(
          CacheableAll.class, "its class's @CacheConfig names several caches", "Name one cache.");
    }
    Class<?> id =
        ResolvableType.forMethodParameter(owner.method(), 0, owner.targetClass())
            .getGeneric(0)
            .toClass();
    return new CacheableAllOperation(
        operation, annotation.sync(), parameters[0] == Set.class, ValueClasses.isValueClass(id));
  }

  public Object keyOf(@Nullable Object id) {
    return SimpleKeyGenerator.generateKey(new Object[] {unboxes ? ValueClasses.unbox(id) : id});
  }
}
