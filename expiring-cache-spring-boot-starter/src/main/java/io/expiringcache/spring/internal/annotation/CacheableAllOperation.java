package io.expiringcache.spring.internal.annotation;

import io.expiringcache.internal.loading.Loader;
import io.expiringcache.spring.CacheableAll;
import io.expiringcache.spring.internal.cache.NullValues;
import io.expiringcache.spring.internal.cache.SpringCache;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.core.ResolvableType;

/** A {@link CacheableAll} method. */
record CacheableAllOperation(String cacheName, boolean sync, boolean takesSet) {

  /** Returns null if the method is not one. */
  static @Nullable CacheableAllOperation of(AnnotatedMethod owner) {
    CacheableAll annotation = owner.find(CacheableAll.class);
    if (annotation == null) {
      return null;
    }
    Class<?>[] parameters = owner.method().getParameterTypes();
    if (parameters.length != 1
        || !List.of(Collection.class, List.class, Set.class, Iterable.class)
            .contains(parameters[0])) {
      throw owner.misuse(
          CacheableAll.class,
          "its parameters are not one collection of ids",
          "Take one Collection, List or Set.");
    }
    ResolvableType returned =
        ResolvableType.forMethodReturnType(owner.method(), owner.targetClass());
    boolean later =
        Set.of(CompletableFuture.class.getName(), "reactor.core.publisher.Mono")
            .contains(returned.toClass().getName());
    Class<?> map = (later ? returned.getGeneric(0) : returned).toClass();
    if (!Map.class.isAssignableFrom(map) || !map.isAssignableFrom(LinkedHashMap.class)) {
      throw owner.misuse(
          CacheableAll.class,
          "it returns " + returned,
          "Return a Map, or a CompletableFuture or Mono of one.");
    }
    List<String> names = owner.cacheNames(CacheableAll.class, annotation.value());
    if (names.size() > 1) {
      throw owner.misuse(
          CacheableAll.class, "its class's @CacheConfig names several caches", "Name one cache.");
    }
    return new CacheableAllOperation(names.get(0), annotation.sync(), parameters[0] == Set.class);
  }

  @Nullable Object invoke(MethodInvocation invocation, CacheInvocation call, SpringCache cache)
      throws Throwable {
    if (!(invocation.getArguments()[0] instanceof Iterable<?> ids)) {
      return invocation.proceed();
    }
    Map<Object, @Nullable Object> idsByKey = new LinkedHashMap<>();
    ids.forEach(id -> idsByKey.put(SimpleKeyGenerator.generateKey(new Object[] {id}), id));
    InvocationScopedCache view = call.view(cache, true);
    return call.shape.produce(
        collect ->
            view.getAll(
                    idsByKey.keySet(),
                    sync,
                    source(
                        idsByKey,
                        arguments ->
                            collect.apply(MethodReinvoker.proceedInside(invocation, arguments))),
                    rerun ->
                        source(
                            idsByKey,
                            arguments -> call.shape.collect(rerun.proceedWith(arguments))))
                .thenApply(held -> byId(held, idsByKey)));
  }

  private Loader<Object, Object> source(
      Map<Object, @Nullable Object> idsByKey,
      Function<Object[], CompletionStage<@Nullable Object>> method) {
    return keys -> {
      Collection<@Nullable Object> ids = takesSet ? new LinkedHashSet<>() : new ArrayList<>();
      keys.forEach(key -> ids.add(idsByKey.get(key)));
      return method
          .apply(new Object[] {ids})
          .thenApply(
              result -> {
                Map<Object, @Nullable Object> values = new HashMap<>();
                if (result != null) {
                  ((Map<?, ?>) result)
                      .forEach(
                          (id, value) ->
                              values.put(SimpleKeyGenerator.generateKey(new Object[] {id}), value));
                }
                return values;
              });
    };
  }

  private static Map<@Nullable Object, Object> byId(
      Map<Object, Object> held, Map<Object, @Nullable Object> idsByKey) {
    Map<@Nullable Object, Object> values = new LinkedHashMap<>();
    held.forEach(
        (key, value) -> {
          if (NullValues.fromCache(value) != null) {
            values.put(idsByKey.get(key), value);
          }
        });
    return values;
  }
}
