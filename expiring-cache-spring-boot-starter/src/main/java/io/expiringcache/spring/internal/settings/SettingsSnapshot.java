package io.expiringcache.spring.internal.settings;

import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import io.expiringcache.spring.internal.settings.diagnostics.PropertyCheck;
import io.expiringcache.spring.internal.settings.diagnostics.SettingProblems;
import io.expiringcache.spring.internal.settings.source.PropertyLayers;
import io.expiringcache.spring.internal.settings.source.PropertyLayers.Reading;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;

/** The settings as the environment had them at one moment, with what is wrong with them. */
final class SettingsSnapshot {
  private static final int REMEMBERED_NAMES = 1000;

  final SettingProblems problems = new SettingProblems();
  final PropertyLayers layers;
  final DurationParser durations;
  final SettingValues global;
  final CacheSettings defaults;

  /** The caches that any source lists. */
  final Map<String, CacheSettings> listed = new LinkedHashMap<>();

  private final Environment environment;
  private final Map<String, CacheSettings> others = new ConcurrentHashMap<>();
  private final Map<String, Boolean> mentioned = new ConcurrentHashMap<>();

  private SettingsSnapshot(Environment environment, Reading reading) {
    this.environment = environment;
    layers = new PropertyLayers(environment, PropertyCheck.run(environment, problems), reading);
    durations = new DurationParser(layers.tiers(), layers::resolve, problems);
    SettingsParser parser = new SettingsParser(environment, layers, durations, problems);
    global = parser.read(DeclaredGlobalSettings.all(), layers::find);
    defaults = parser.readCache(layers::find, store -> true);
    for (String name : layers.cacheNames(false)) {
      listed.put(name, parser.readCache(setting -> layers.find(name, setting), store -> true));
    }
    MemorySize.warnIfHeapIsTooSmall(DeclaredGlobalSettings.MAX_MEMORY, global, problems);
    for (CacheSettings cache : configured()) {
      MemorySize.warnIfHeapIsTooSmall(DeclaredCacheSettings.MAX_MEMORY, cache.values(), problems);
    }
  }

  /** Settings with which the first release started are never an error. */
  static SettingsSnapshot take(Environment environment) {
    SettingsSnapshot asBoot = new SettingsSnapshot(environment, Reading.AS_BOOT);
    if (asBoot.problems.errors().isEmpty()) {
      return asBoot;
    }
    SettingsSnapshot fallback = new SettingsSnapshot(environment, Reading.AS_FIRST_RELEASE);
    if (!fallback.problems.errors().isEmpty()) {
      return asBoot;
    }
    asBoot.problems.errors().forEach(mistake -> fallback.problems.add(mistake, true));
    return fallback;
  }

  /** The defaults, and then each cache that a source lists. */
  List<CacheSettings> configured() {
    List<CacheSettings> all = new ArrayList<>(List.of(defaults));
    all.addAll(listed.values());
    return all;
  }

  CacheSettings of(String cache) {
    CacheSettings known = listed.getOrDefault(cache, others.get(cache));
    if (known != null) {
      return known;
    }
    // Not computeIfAbsent: a property source may itself use a cache.
    SettingProblems own = new SettingProblems();
    CacheSettings read =
        new SettingsParser(environment, layers, durations, own)
            .readCache(setting -> layers.find(cache, setting), this::opens);
    problems.absorb(own);
    others.put(cache, read);
    return read;
  }

  /** Remembered, since a composite manager asks at each call for another manager's cache. */
  boolean mentions(String cache) {
    Boolean known = mentioned.get(cache);
    if (known == null) {
      known = layers.mentions(cache);
      if (mentioned.size() < REMEMBERED_NAMES) {
        mentioned.put(cache, known);
      }
    }
    return known;
  }

  /** The stores are opened at start-up, for the caches that are known by then. */
  private boolean opens(StoreKind store) {
    return configured().stream().anyMatch(cache -> cache.needs(store));
  }

  /** Notes each name in a list of exceptions that this class loader does not have as one. */
  void checkClasses(ClassLoader loader) {
    configured().stream()
        .flatMap(cache -> Stream.of(cache.staleIfErrorInclude(), cache.staleIfErrorExclude()))
        .forEach(list -> list.load(loader, problems));
  }

  /** Notes what the Redis store would refuse when it is opened. */
  void checkKeyPrefix() {
    try {
      if (opens(StoreKind.REDIS)) {
        StoreSettings.of(global).requireKeyPrefix();
      }
    } catch (InvalidSettingException mistake) {
      problems.add(mistake, false);
    }
  }
}
