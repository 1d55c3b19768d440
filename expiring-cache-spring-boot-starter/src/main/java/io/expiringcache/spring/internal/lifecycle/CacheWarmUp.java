package io.expiringcache.spring.internal.lifecycle;

import io.expiringcache.ExpiringCache;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.Progress;
import io.expiringcache.spring.CacheWarmer;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.ConfiguredStores;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.context.SmartLifecycle;

/** Preloads disk caches and runs the application's warmers, before the web server starts. */
public final class CacheWarmUp implements SmartLifecycle {
  private static final Log LOG = LogFactory.getLog(CacheWarmUp.class);

  private final ConfiguredCaches caches;
  private final ConfiguredStores stores;
  private final ObjectProvider<CacheWarmer> warmers;
  private boolean done;

  public CacheWarmUp(
      ConfiguredCaches caches, ConfiguredStores stores, ObjectProvider<CacheWarmer> warmers) {
    this.caches = caches;
    this.stores = stores;
    this.warmers = warmers;
  }

  /** After connections (phase 0), and before servers and message listeners. */
  @Override
  public int getPhase() {
    return 1000;
  }

  @Override
  public void start() {
    done = true;
    // The limit on caches is for those in use, so those of earlier runs must not use it up.
    stores.storedCaches().stream()
        .limit(ConfiguredCaches.ON_DEMAND_LIMIT / 2)
        .forEach(caches::getOrCreate);
    for (ExpiringCache<?, ?> cache : caches.all()) {
      long entries = stores.isOnDisk(cache.name()) ? cache.preload() : 0;
      if (entries > 0) {
        LOG.info(
            FailureLog.oneLine(
                "Preloaded " + entries + " entries of cache '" + cache.name() + "' from disk"));
      }
    }
    warmers.orderedStream().forEach(this::run);
  }

  private void run(CacheWarmer warmer) {
    String name = warmer.getClass().getName();
    try (Progress progress =
        new Progress(
            () ->
                name
                    + " is warming up: "
                    + caches.all().stream().mapToLong(ExpiringCache::size).sum()
                    + " entries")) {
      warmer.warmUp();
    } catch (Exception e) {
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      new FailureLog("The cache warmer " + name + " failed", System::nanoTime).report(e);
    }
  }

  /** A context that is stopped and started again keeps its caches, so there is nothing to undo. */
  @Override
  public void stop() {}

  @Override
  public boolean isRunning() {
    return done;
  }
}
