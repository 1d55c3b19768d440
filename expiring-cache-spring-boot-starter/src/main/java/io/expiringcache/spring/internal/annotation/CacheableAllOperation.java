package io.expiringcache.spring.internal.annotation;

import io.expiringcache.spring.CacheableAll;
import io.expiringcache.spring.internal.cache.LoadScope;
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
import java.util.function.Predicate;
import org.aopalliance.intercept.MethodInvocation;
import org.jspecify.annotations.Nullable;
import org.springframework.cache.Cache;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheableOperation;
import org.springframework.cache.interceptor.SimpleKeyGenerator;
import org.springframework.core.ResolvableType;

/** A {@link CacheableAll} method. */
record CacheableAllOperation(CacheOperation operation, boolean sync, boolean takesSet) {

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
    CacheOperation operation =
        owner.operation(new CacheableOperation.Builder(), CacheableAll.class, annotation.value());
    if (operation.getCacheNames().size() > 1) {
      throw owner.misuse(
          CacheableAll.class, "its class's @CacheConfig names several caches", "Name one cache.");
    }
    return new CacheableAllOperation(operation, annotation.sync(), parameters[0] == Set.class);
  }

  /** The resolver gives the cache for a call with the given arguments. */
  @Nullable Object invoke(CacheInvocation call, Function<Object[], Cache> resolver)
      throws Throwable {
    MethodInvocation invocation = call.invocation;
    if (!(invocation.getArguments()[0] instanceof Iterable<?> ids)) {
      return invocation.proceed();
    }
    Map<Object, @Nullable Object> idsByKey = new LinkedHashMap<>();
    ids.forEach(id -> idsByKey.put(keyOf(id), id));
    Cache cache = resolver.apply(invocation.getArguments());
    SpringCache ours = SpringCache.unwrap(cache);
    InvocationScopedCache view = ours == null ? null : call.view(ours, operation);
    ReturnTypeAdapter returnType = call.plan.returnType();
    return returnType.produce(
        subscription -> {
          Function<Iterable<Object>, CompletionStage<Function<Object, Object>>> source =
              keys -> {
                Object returned = MethodReinvoker.proceed(invocation, arguments(keys, idsByKey));
                return returnType
                    .collect(
                        subscription.withContext(returnType.inScope(returned, LoadScope.current())))
                    .thenApply(CacheableAllOperation::values);
              };
          if (view == null) {
            return getAllOneByOne(cache, idsByKey.keySet(), source)
                .thenApply(held -> byId(held, idsByKey));
          }
          MethodRefresh refresh = new MethodRefresh(call, new Ids(this, idsByKey, view, resolver));
          refresh.subscribeWith(subscription::withLastingContext);
          view.subscribedIn(subscription.scope());
          return view.getAll(idsByKey.keySet(), sync, source::apply, refresh)
              .thenApply(held -> byId(held, idsByKey));
        });
  }

  /** For another provider's cache, which may refuse nulls. */
  private static CompletableFuture<Map<Object, Object>> getAllOneByOne(
      Cache cache,
      Set<Object> keys,
      Function<Iterable<Object>, CompletionStage<Function<Object, Object>>> source) {
    Map<Object, Object> held = new LinkedHashMap<>();
    List<Object> missing = new ArrayList<>();
    for (Object key : keys) {
      Cache.ValueWrapper found = cache.get(key);
      held.put(key, NullValues.toCache(found == null ? null : found.get()));
      if (found == null) {
        missing.add(key);
      }
    }
    if (missing.isEmpty()) {
      return CompletableFuture.completedFuture(held);
    }
    return source
        .apply(missing)
        .thenApply(
            values -> {
              for (Object key : missing) {
                Object value = NullValues.fromCache(values.apply(key));
                if (value != null) {
                  cache.put(key, value);
                  held.put(key, value);
                }
              }
              return held;
            })
        .toCompletableFuture();
  }

  private static Object keyOf(@Nullable Object id) {
    return SimpleKeyGenerator.generateKey(new Object[] {id});
  }

  private Object[] arguments(Iterable<Object> keys, Map<Object, @Nullable Object> idsByKey) {
    Collection<@Nullable Object> ids = takesSet ? new LinkedHashSet<>() : new ArrayList<>();
    keys.forEach(key -> ids.add(idsByKey.get(key)));
    return new Object[] {ids};
  }

  private static Function<Object, Object> values(@Nullable Object result) {
    Map<Object, @Nullable Object> values = new HashMap<>();
    if (result != null) {
      ((Map<?, ?>) result).forEach((id, value) -> values.put(keyOf(id), value));
    }
    return key -> NullValues.toCache(values.get(key));
  }

  /** The ids of one call, of which a refresh asks for those that are due. */
  private record Ids(
      CacheableAllOperation read,
      Map<Object, @Nullable Object> idsByKey,
      Cache cache,
      Function<Object[], Cache> resolver)
      implements MethodRefresh.Target {

    @Override
    public Object[] arguments(Iterable<Object> keys) {
      return read.arguments(keys, idsByKey);
    }

    @Override
    public @Nullable Predicate<@Nullable Object> evaluate(Object[] arguments) {
      return resolver.apply(arguments).getNativeCache() == cache.getNativeCache()
          ? value -> true
          : null;
    }

    @Override
    public Function<Object, Object> values(@Nullable Object result) {
      return CacheableAllOperation.values(result);
    }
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
