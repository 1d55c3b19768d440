package io.expiringcache.spring.internal.lifecycle;

import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.manager.CacheChanger;
import io.expiringcache.spring.internal.manager.ConfiguredCaches;
import io.expiringcache.spring.internal.manager.SizingEstimators;
import io.expiringcache.spring.internal.settings.CacheChange;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.Settings;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationEvent;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.SmartApplicationListener;

/**
 * Follows Spring Cloud's refreshes. Its event is known by name, so that the library is optional.
 */
public final class EnvironmentChanges implements SmartInitializingSingleton {
  private static final String EVENT =
      "org.springframework.cloud.context.environment.EnvironmentChangeEvent";
  private static final Log LOG = LogFactory.getLog(EnvironmentChanges.class);

  private final ConfigurableApplicationContext context;
  private final ConfiguredCaches caches;
  private final Settings settings;
  private final CacheChanger changer;
  private Set<String> waitingForRestart = Set.of();

  public EnvironmentChanges(
      ConfigurableApplicationContext context,
      ConfiguredCaches caches,
      SizingEstimators estimators) {
    this.context = context;
    this.caches = caches;
    this.settings = caches.settings();
    this.changer = new CacheChanger(caches, estimators);
  }

  /** As a listener bean, this would make the caches at the first event, which may be too early. */
  @Override
  public void afterSingletonsInstantiated() {
    context.addApplicationListener(new Listener());
    // A cache that is being made during a refresh may have the old values, and be in no list yet.
    caches.forEachNowAndLater(
        cache -> {
          if (settings.isBehind(cache.name())) {
            caches.whileChanging(() -> catchUp(cache));
          }
        });
  }

  /** The event's keys are no guide, since any property may be behind a placeholder. */
  private void refresh() {
    long budgetBefore = settings.maxMemory();
    try {
      settings.refresh(caches.classLoader());
    } catch (InvalidSettingException e) {
      LOG.warn(
          "The configuration refresh has wrong cache settings, so nothing was changed. "
              + e.getMessage());
      return;
    }
    if (settings.maxMemory() != budgetBefore) {
      caches.registry().memoryBudget().orElseThrow().setMaxBytes(settings.maxMemory());
      LOG.info("The configuration refresh changed the memory budget.");
    }
    caches.all().forEach(this::catchUp);
    Set<String> waiting = settings.waitingForRestart();
    if (!waitingForRestart.containsAll(waiting)) {
      LOG.warn(
          FailureLog.oneLine(
              "These settings have changed, but take full effect only after a restart: "
                  + String.join(", ", waiting)
                  + "."));
    }
    waitingForRestart = waiting;
    settings.logWarnings();
  }

  private void catchUp(ManagedCache<?, ?> cache) {
    CacheChange change =
        settings.catchUp(
            cache.name(), cache.describe().refreshAfter(), cache.estimatedBytes().isPresent());
    if (!change.isEmpty()) {
      changer.apply(cache, change);
      LOG.info(
          FailureLog.oneLine("The configuration refresh changed cache '" + cache.name() + "'."));
    }
  }

  private final class Listener implements SmartApplicationListener {
    @Override
    public boolean supportsEventType(Class<? extends ApplicationEvent> type) {
      return Stream.<Class<?>>iterate(type, Objects::nonNull, Class::getSuperclass)
          .anyMatch(each -> each.getName().equals(EVENT));
    }

    @Override
    public void onApplicationEvent(ApplicationEvent event) {
      caches.whileChanging(EnvironmentChanges.this::refresh);
    }
  }
}
