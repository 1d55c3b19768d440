package io.expiringcache.spring.internal.manager;

import io.expiringcache.CacheBuilder;
import io.expiringcache.CacheRegistry;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.context.CallerContext;
import io.expiringcache.spring.internal.conversion.SimpleKeys;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.MemorySize;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.UnusedExceptionLists;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.springframework.beans.factory.BeanClassLoaderAware;
import org.springframework.beans.factory.InitializingBean;
import org.springframework.beans.factory.SmartInitializingSingleton;

/** The application's caches, each built from its settings. */
public final class ConfiguredCaches
    implements BeanClassLoaderAware, InitializingBean, SmartInitializingSingleton, AutoCloseable {
  /** How many caches may be made beyond those that the settings name. */
  public static final int ON_DEMAND_LIMIT = 1000;

  private final Settings settings;
  private final ConfiguredStores stores;
  private final ApplicationBeans applicationBeans;

  private final CacheRegistry registry;
  private final List<Consumer<ManagedCache<Object, Object>>> watchers =
      new CopyOnWriteArrayList<>();
  private final ReentrantLock changing = new ReentrantLock();
  private ClassLoader classLoader = ConfiguredCaches.class.getClassLoader();

  public ConfiguredCaches(
      Settings settings, ConfiguredStores stores, ApplicationBeans applicationBeans) {
    this.stores = stores;
    this.settings = settings;
    this.applicationBeans = applicationBeans;

    CacheRegistry.Builder builder = CacheRegistry.builder();
    if (settings.maxMemory() != MemorySize.NONE) {
      builder.maxMemory(settings.maxMemory());
    }
    this.registry =
        builder
            .maxCaches(settings.declaredCaches().size() + ON_DEMAND_LIMIT)
            .coarseClock(settings.coarseClock())
            .eachCache(this::configure)
            .onCreate(cache -> watchers.forEach(watcher -> watcher.accept(ManagedCache.of(cache))))
            .build();
  }

  private void configure(String name, CacheBuilder<Object, Object> builder) {
    if (!settings.allows(name)) {
      throw new IllegalArgumentException(
          "Cache '"
              + FailureLog.oneLine(name)
              + "' is not configured, and expiring-cache.create-missing"
              + " is false. Add it under expiring-cache.caches.");
    }
    CacheSettings own = settings.assignTo(name);
    stores.of(own).ifPresent(builder::store);
    own.applyTo(
        builder.sweepStrategy(settings.sweepStrategy()).keyParts(SimpleKeys::parts),
        executor(name, Loader.Reason.REFRESH));
    if (!own.staleIfSlow().isForever()) {
      builder.staleIfSlow(
          own.staleIfSlow().toDuration(), executor(name, Loader.Reason.STALE_IF_SLOW));
    }
    builder.staleIfErrorWhen(staleIfErrorFilter(own));
    if (own.copyOnRead()) {
      builder.copyOnRead(stores.copier());
    }
    settings.logWarnings();
    applicationBeans.applyTo(name, builder);
  }

  /** A load through Spring's cache brings its context along; one of the native cache does not. */
  private Executor executor(String cache, Loader.Reason reason) {
    return task ->
        getOrCreate(cache)
            .runInBackground(
                task instanceof Loader.Decorated ? task : captureContext().around(task), reason);
  }

  private StaleIfErrorFilter staleIfErrorFilter(CacheSettings cache) {
    return new StaleIfErrorFilter(
        settings.load(cache.staleIfErrorInclude(), classLoader),
        settings.load(cache.staleIfErrorExclude(), classLoader));
  }

  /** This is the class loader that devtools replaces at each restart. */
  @Override
  public void setBeanClassLoader(ClassLoader classLoader) {
    this.classLoader = classLoader;
  }

  /** A wrong class name stops start-up, also if it is for a cache that is made later. */
  @Override
  public void afterPropertiesSet() {
    settings.checkClasses(classLoader);
    settings.logWarnings();
  }

  /** Declared caches exist from the start, so that their meters do. */
  @Override
  public void afterSingletonsInstantiated() {
    settings.declaredCaches().forEach(registry::getOrCreate);
    UnusedExceptionLists.warnAbout(settings, all());
  }

  public Settings settings() {
    return settings;
  }

  public UnaryOperator<Object> copier() {
    return stores.copier();
  }

  public CallerContext captureContext() {
    return new CallerContext(applicationBeans.taskDecorators());
  }

  public CacheRegistry registry() {
    return registry;
  }

  public ManagedCache<Object, Object> getOrCreate(String name) {
    return ManagedCache.of(registry.getOrCreate(name));
  }

  /** The caches that exist now, by name. */
  public List<ManagedCache<Object, Object>> all() {
    return registry.names().stream().map(this::getOrCreate).toList();
  }

  /** Also reaches the stored entries, and other nodes' memory, of caches not made here yet. */
  public void invalidateEverywhere(Tags tags, PendingWrites pending) {
    if (!tags.isEmpty()) {
      tags.invalidateEverywhere(this::all, stores.forTagEvicts(), pending);
    }
  }

  /** Changes to running caches are made one at a time, so that two never mix. */
  public void whileChanging(Runnable change) {
    changing.lock();
    try {
      change.run();
    } finally {
      changing.unlock();
    }
  }

  public ClassLoader classLoader() {
    return classLoader;
  }

  /** A cache that is being made at this moment may be handed over twice. */
  public void forEachNowAndLater(Consumer<ManagedCache<Object, Object>> watcher) {
    watchers.add(watcher);
    all().forEach(watcher);
  }

  /** Refreshes call the application's beans, so they end before those do. The caches stay open. */
  @Override
  public void close() {
    all().forEach(ManagedCache::stopBackgroundWork);
  }
}
