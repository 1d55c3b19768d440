package io.expiringcache.spring;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.expiringcache.ExpiringCache;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import org.reactivestreams.Publisher;
import org.springframework.beans.BeanUtils;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.cache.Cache;
import org.springframework.cache.CacheManager;
import org.springframework.cache.annotation.CachingConfigurer;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.cache.concurrent.ConcurrentMapCache;
import org.springframework.cache.interceptor.CacheErrorHandler;
import org.springframework.cache.interceptor.CacheOperation;
import org.springframework.cache.interceptor.CacheOperationSource;
import org.springframework.cache.interceptor.CacheResolver;
import org.springframework.cache.interceptor.KeyGenerator;
import org.springframework.cache.support.SimpleCacheManager;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.core.NestedExceptionUtils;

/**
 * An application that runs generated combinations, and writes down all that can be seen of a call.
 *
 * <p>Caches {@code a} and {@code b} are the starter's, or plain maps where the application is stock
 * Spring. Another provider has {@code map}, {@code late}, which like a remote cache reports a miss
 * through a future, and {@code broken}, which always fails.
 */
final class CombinationRun implements AutoCloseable {
  static final String NEVER_ENDED = "never ended";

  private static final List<String> WORKING_CACHES = List.of("a", "b", "map", "late");

  private final AnnotationConfigApplicationContext context =
      new AnnotationConfigApplicationContext();
  private final Map<Class<?>, List<CacheOperation>> operations = new ConcurrentHashMap<>();
  private final Map<Class<?>, Signatures> proxies = new ConcurrentHashMap<>();
  private final Map<String, Cache> caches = new ConcurrentHashMap<>();
  private final List<String> events = Collections.synchronizedList(new ArrayList<>());
  private final int patienceSeconds;
  private volatile boolean lenient;
  private volatile Call call;
  private volatile CompletableFuture<Void> release;

  /** What the method does when it is called. */
  enum Ending {
    RETURNS,
    FAILS,
    THROWS_AT_ONCE
  }

  /** A call. If it is slow, an asynchronous method ends only after it has returned. */
  record Call(Integer id, Object value, Ending ending, boolean slow) {}

  /** Public, since the generated subclasses have class loaders of their own. */
  public static class Target implements Signatures {
    private CombinationRun run;

    @Override
    public void enter() {
      run.events.add("called");
      if (run.call.ending() == Ending.THROWS_AT_ONCE) {
        throw new Failure("method");
      }
    }

    @Override
    public CompletableFuture<Object> work() {
      return run.release.thenApply(
          unused -> {
            run.events.add("worked with " + run.contents());
            if (run.call.ending() == Ending.FAILS) {
              throw new Failure("work");
            }
            return run.call.value();
          });
    }
  }

  @EnableCaching
  static class Caching {}

  @ImportAutoConfiguration(ExpiringCacheAutoConfiguration.class)
  static class Starter {}

  private CombinationRun(int patienceSeconds) {
    this.patienceSeconds = patienceSeconds;
    CacheOperationSource source =
        (method, type) -> method.getParameterCount() == 0 ? null : operations.get(type);
    context.registerBean(
        "generated", CacheOperationSource.class, () -> source, bean -> bean.setPrimary(true));
    context.registerBean(
        "other",
        CacheManager.class,
        () -> manager(new MapCache("map"), new LateCache(), new BrokenCache()));
    context.registerBean(
        "parity",
        KeyGenerator.class,
        () -> (target, method, arguments) -> arguments[0] instanceof Integer id ? id % 2 : null);
    context.registerBean("mixed", CacheResolver.class, () -> resolver(false));
    context.registerBean("byArgument", CacheResolver.class, () -> resolver(true));
    context.registerBean(CachingConfigurer.class, Handler::new);
    context.register(Caching.class);
  }

  static CombinationRun stockSpring() {
    // All happens on the caller's thread, so a call that has not ended never will.
    CombinationRun run = new CombinationRun(0);
    run.context.registerBean(
        "expiringCacheManager",
        CacheManager.class,
        () -> manager(new MapCache("a"), new MapCache("b")),
        bean -> bean.setPrimary(true));
    return run.start();
  }

  static CombinationRun starter(boolean fastPath) {
    CombinationRun run = new CombinationRun(2);
    TestPropertyValues.of("expiring-cache.coexist=true", "expiring-cache.fast-path=" + fastPath)
        .applyTo(run.context);
    run.context.register(Starter.class);
    return run.start();
  }

  private CombinationRun start() {
    context.refresh();
    CacheManager other = context.getBean("other", CacheManager.class);
    other.getCacheNames().forEach(name -> caches.put(name, other.getCache(name)));
    List.of("a", "b").forEach(name -> caches.put(name, Contexts.cache(context, name)));
    return this;
  }

  private static CacheManager manager(Cache... caches) {
    SimpleCacheManager manager = new SimpleCacheManager();
    manager.setCaches(List.of(caches));
    return manager;
  }

  /** By argument, it gives as many of the named caches as the id says, and so perhaps none. */
  private CacheResolver resolver(boolean byArgument) {
    return invocation ->
        invocation.getOperation().getCacheNames().stream()
            .limit(byArgument && invocation.getArgs()[0] instanceof Integer id ? id : 2)
            .map(caches::get)
            .toList();
  }

  Object nativeCache(String name) {
    return caches.get(name).getNativeCache();
  }

  /** Empties the caches, but for one entry each, which only a clear removes. */
  void reset() {
    for (String name : WORKING_CACHES) {
      caches.get(name).invalidate();
      caches.get(name).put("bystander", "old");
    }
  }

  /** Gives an evict something to remove under the commonest keys. */
  void fill(Integer id, Object value) {
    for (String name : WORKING_CACHES) {
      caches.get(name).put(id == null ? "k" : id, value);
    }
  }

  /** Returns what happened during the call, its result or failure, and what the caches now hold. */
  List<String> observe(Combination combination, Signature signature, Call next) {
    Signatures proxy = proxies.computeIfAbsent(combination.targetClass(), t -> proxy(combination));
    lenient = combination.lenient();
    call = next;
    release = new CompletableFuture<>();
    if (!next.slow() || signature.yields == Signature.Yield.AT_ONCE) {
      release.complete(null);
    }
    events.clear();
    CompletableFuture<?> result = signature.start(proxy, next.id());
    release.complete(null);
    events.add(
        result
            .handle(CombinationRun::outcome)
            .completeOnTimeout(NEVER_ENDED, patienceSeconds, SECONDS)
            .join());
    events.add("left " + contents());
    return List.copyOf(events);
  }

  private Signatures proxy(Combination combination) {
    operations.put(combination.targetClass(), combination.operations());
    Target target = (Target) BeanUtils.instantiateClass(combination.targetClass());
    target.run = this;
    return (Signatures)
        context.getBeanFactory().initializeBean(target, target.getClass().getName());
  }

  private static String outcome(Object value, Throwable failure) {
    if (failure == null) {
      return "returned " + text(value);
    } else if (failure instanceof CompletionException) {
      return outcome(null, failure.getCause());
    }
    // Spring's messages end with the method, the operation or the resolver, each in quotes.
    return "threw " + failure.toString().split("['\\[]", 2)[0];
  }

  private String contents() {
    Set<String> entries = new TreeSet<>();
    for (String name : WORKING_CACHES) {
      Cache cache = caches.get(name);
      Iterable<?> keys =
          cache.getNativeCache() instanceof ExpiringCache<?, ?> ours
              ? ours.keys()
              : ((Map<?, ?>) cache.getNativeCache()).keySet();
      for (Object key : keys) {
        entries.add(name + "/" + text(key) + "=" + text(cache.get(key).get()));
      }
    }
    return entries.toString();
  }

  private static String text(Object value) {
    if (value instanceof Optional<?> optional) {
      return "Optional " + text(optional.orElse(null));
    }
    return value instanceof Publisher || value instanceof CompletableFuture
        ? "asynchronous"
        : String.valueOf(value);
  }

  @Override
  public void close() {
    context.close();
  }

  @SuppressWarnings("serial")
  private static final class Failure extends RuntimeException {
    Failure(String where) {
      super(where, null, true, false);
    }
  }

  /** Spring also shows a handler some failures that are not the cache's. Those pass through. */
  private final class Handler implements CachingConfigurer, CacheErrorHandler {
    @Override
    public CacheErrorHandler errorHandler() {
      return this;
    }

    private void handle(String action, RuntimeException failure, Cache cache, Object key) {
      if (!action.equals(NestedExceptionUtils.getMostSpecificCause(failure).getMessage())) {
        throw failure;
      }
      events.add("handled " + action + " of " + cache.getName() + "/" + text(key));
      if (!lenient) {
        throw failure;
      }
    }

    @Override
    public void handleCacheGetError(RuntimeException failure, Cache cache, Object key) {
      handle("get", failure, cache, key);
    }

    @Override
    public void handleCachePutError(
        RuntimeException failure, Cache cache, Object key, Object value) {
      handle("put", failure, cache, key);
    }

    @Override
    public void handleCacheEvictError(RuntimeException failure, Cache cache, Object key) {
      handle("evict", failure, cache, key);
    }

    @Override
    public void handleCacheClearError(RuntimeException failure, Cache cache) {
      handle("clear", failure, cache, null);
    }
  }

  /** Gives a plain future as Spring's own does, but without a thread of the common pool. */
  private static class MapCache extends ConcurrentMapCache {
    MapCache(String name) {
      super(name);
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> CompletableFuture<T> retrieve(Object key, Supplier<CompletableFuture<T>> loader) {
      ValueWrapper held = get(key);
      return held != null
          ? CompletableFuture.completedFuture((T) held.get())
          : CompletableFuture.completedFuture(loader.get())
              .thenCompose(loading -> loading)
              .thenApply(
                  value -> {
                    put(key, value);
                    return value;
                  });
    }
  }

  private static final class LateCache extends MapCache {
    LateCache() {
      super("late");
    }

    @Override
    public CompletableFuture<?> retrieve(Object key) {
      return CompletableFuture.completedFuture(get(key));
    }
  }

  private static final class BrokenCache extends MapCache {
    BrokenCache() {
      super("broken");
    }

    @Override
    protected Object lookup(Object key) {
      throw new Failure("get");
    }

    @Override
    public <T> T get(Object key, Callable<T> loader) {
      throw new Failure("get");
    }

    @Override
    public void put(Object key, Object value) {
      throw new Failure("put");
    }

    @Override
    public void evict(Object key) {
      throw new Failure("evict");
    }

    @Override
    public boolean evictIfPresent(Object key) {
      throw new Failure("evict");
    }

    @Override
    public void clear() {
      throw new Failure("clear");
    }

    @Override
    public boolean invalidate() {
      throw new Failure("clear");
    }
  }
}
