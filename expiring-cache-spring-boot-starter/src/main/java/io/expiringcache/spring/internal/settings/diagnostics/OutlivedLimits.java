package io.expiringcache.spring.internal.settings.diagnostics;

import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.NULL_TTL;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.TIME_TO_IDLE;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.Settings;
import io.expiringcache.spring.internal.settings.declared.CacheSetting;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.commons.logging.LogFactory;

/**
 * Points out an idle time or a null-ttl that is never reached, since the TTL ends entries first.
 */
public final class OutlivedLimits {
  private final Settings settings;
  private final List<? extends ManagedCache<?, ?>> running;
  private final Supplier<Set<String>> withOwnTtls;

  /**
   * Takes what else may give entries a longer life.
   *
   * @param running the caches that exist, which show what the customizers did
   * @param withOwnTtls finds the caches to which a method saves with a TTL of its own
   */
  public OutlivedLimits(
      Settings settings,
      List<? extends ManagedCache<?, ?>> running,
      Supplier<Set<String>> withOwnTtls) {
    this.settings = settings;
    this.running = running;
    this.withOwnTtls = withOwnTtls;
  }

  public void warn() {
    warn(
        TIME_TO_IDLE,
        (limit, ttl) -> limit.compareTo(ttl) < 0,
        "Write ttl: forever beside it, or a ttl that is longer than the idle time.");
    warn(
        NULL_TTL,
        (limit, ttl) -> limit.compareTo(ttl) <= 0,
        "Make it shorter than the ttl, or remove it.");
  }

  /** A default is in order as long as one cache that inherits it can reach it. */
  private void warn(CacheSetting<Ttl> setting, BiPredicate<Ttl, Ttl> isReached, String fix) {
    Map<RawProperty, Ttl> outlived = new LinkedHashMap<>();
    for (CacheSettings cache : settings.configured()) {
      // A TTL of zero switches a cache off on purpose.
      if (!cache.get(setting).isForever() && !cache.ttl().equals(Ttl.ZERO)) {
        cache
            .values()
            .written(setting)
            .ifPresent(limit -> outlived.putIfAbsent(limit, cache.ttl()));
      }
    }
    settings.configured().stream()
        .filter(cache -> isReached.test(cache.get(setting), cache.ttl()))
        .forEach(cache -> cache.values().written(setting).ifPresent(outlived::remove));
    Consumer<String> excuse =
        cache -> settings.of(cache).values().written(setting).ifPresent(outlived::remove);
    running.stream()
        .filter(cache -> isReached.test(settings.of(cache.name()).get(setting), cache.ttl()))
        .forEach(cache -> excuse.accept(cache.name()));
    if (!outlived.isEmpty()) {
      withOwnTtls.get().forEach(excuse);
    }
    outlived.forEach(
        (limit, ttl) ->
            LogFactory.getLog(OutlivedLimits.class)
                .warn(
                    FailureLog.oneLine(
                        "%s is %s, which cannot take effect: the ttl expires each entry after %s. %s"
                            .formatted(limit.place(), limit.text(), ttl, fix))));
  }
}
