package io.expiringcache.spring.internal.settings;

import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.ADVICE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.BROADCAST;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.MAX_ENTRIES;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.MAX_MEMORY;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STORE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.TTL;

import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.declared.CacheSetting;
import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The rules for which new values reach which caches without a restart. */
final class SettingsRefresh {

  /** The stores are opened at start-up, and other nodes count on a cache's invalidations. */
  private static final List<CacheSetting<?>> FIXED = List.of(STORE, BROADCAST);

  private SettingsRefresh() {}

  /**
   * What a running cache can take. A TTL must stay above the refresh age that it runs with, and a
   * cache can neither begin nor cease to count bytes.
   */
  static CacheSettings forRunning(
      CacheSettings running, CacheSettings wanted, Ttl refreshAfter, boolean budgeted) {
    List<CacheSetting<?>> taken = new ArrayList<>(List.of(MAX_ENTRIES, ADVICE));
    if (!CacheSettings.expiresUnrefreshed(wanted.ttl(), refreshAfter)) {
      taken.add(TTL);
    }
    if (budgeted || Math.max(running.get(MAX_MEMORY), wanted.get(MAX_MEMORY)) != MemorySize.NONE) {
      taken.add(MAX_MEMORY);
    }
    return new CacheSettings(running.values().with(taken, wanted.values()));
  }

  /** A new cache takes everything, unless that would move it to another store. */
  static CacheSettings forNew(CacheSettings atStart, CacheSettings wanted) {
    return FIXED.stream().anyMatch(setting -> atStart.values().differs(setting, wanted.values()))
        ? forRunning(atStart, wanted, atStart.refreshAfter(), false)
        : wanted;
  }

  static CacheChange between(CacheSettings before, CacheSettings after, boolean countsBytes) {
    return new CacheChange(
        changed(TTL, before, after),
        Optional.of(after.maxEntries(countsBytes))
            .filter(bound -> bound != before.maxEntries(countsBytes)),
        changed(MAX_MEMORY, before, after),
        changed(ADVICE, before, after));
  }

  private static <T> Optional<T> changed(
      CacheSetting<T> setting, CacheSettings before, CacheSettings after) {
    return Optional.of(after.get(setting)).filter(value -> !value.equals(before.get(setting)));
  }

  /** The properties whose new values are not in force. */
  static Set<String> waiting(
      Settings inForce, SettingsSnapshot atStart, SettingsSnapshot wanted, Set<String> running) {
    Set<String> waiting = new TreeSet<>();
    boolean budgetFollows =
        inForce.maxMemory() == wanted.global.get(DeclaredGlobalSettings.MAX_MEMORY);
    atStart
        .global
        .changedProperties(
            DeclaredGlobalSettings.all().stream()
                .filter(each -> each != DeclaredGlobalSettings.MAX_MEMORY || !budgetFollows)
                .toList(),
            wanted.global)
        .forEach(waiting::add);
    atStart
        .defaults
        .values()
        .changedProperties(FIXED, wanted.defaults.values())
        .forEach(waiting::add);
    Stream.concat(running.stream(), wanted.listed.keySet().stream())
        .flatMap(
            cache ->
                inForce
                    .of(cache)
                    .values()
                    .changedProperties(DeclaredCacheSettings.all(), wanted.of(cache).values()))
        .forEach(waiting::add);
    return waiting;
  }
}
