package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STALE_IF_ERROR;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.ManagedCache;
import io.expiringcache.internal.support.FailureLog;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;

/** Points out the lists of exceptions that apply to no cache with stale-if-error. */
public final class UnusedExceptionLists {
  private UnusedExceptionLists() {}

  /**
   * Only warns, since a customizer may set stale-if-error on a cache that is made later.
   *
   * @param running the caches that exist, which show what the customizers did
   */
  public static void warnAbout(Settings settings, List<? extends ManagedCache<?, ?>> running) {
    Set<RawProperty> unused = new LinkedHashSet<>();
    settings.configured().forEach(cache -> unused.addAll(listsOf(cache)));
    settings.ofPossibleCaches().stream()
        .filter(cache -> !cache.get(STALE_IF_ERROR).equals(Ttl.ZERO))
        .forEach(cache -> listsOf(cache).forEach(unused::remove));
    running.stream()
        .filter(cache -> !cache.describe().staleIfError().equals(Ttl.ZERO))
        .forEach(cache -> listsOf(settings.of(cache.name())).forEach(unused::remove));
    unused.forEach(UnusedExceptionLists::report);
  }

  /**
   * A list is known by its first name, whose property is the same in each cache that inherits it.
   */
  private static List<RawProperty> listsOf(CacheSettings cache) {
    return Stream.of(cache.staleIfErrorInclude(), cache.staleIfErrorExclude())
        .flatMap(list -> list.names().stream().limit(1))
        .toList();
  }

  private static void report(RawProperty list) {
    LogFactory.getLog(UnusedExceptionLists.class)
        .warn(
            FailureLog.oneLine(
                "The list at "
                    + list.property()
                    + " ("
                    + list.origin()
                    + ") has no effect, since no cache that it applies to has stale-if-error."
                    + " Set stale-if-error to a duration such as 1h, or remove the list."
                    + " If an ExpiringCacheCustomizer sets it, name that cache under expiring-cache.caches."));
  }
}
