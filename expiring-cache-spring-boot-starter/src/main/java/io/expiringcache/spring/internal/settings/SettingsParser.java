package io.expiringcache.spring.internal.settings;

import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingValues;
import io.expiringcache.spring.internal.settings.declared.SettingValues.Value;
import io.expiringcache.spring.internal.settings.diagnostics.CacheSettingConflicts;
import io.expiringcache.spring.internal.settings.diagnostics.CacheSettingConflicts.Conflict;
import io.expiringcache.spring.internal.settings.diagnostics.SettingProblems;
import io.expiringcache.spring.internal.settings.source.PropertyLayers;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import org.springframework.core.env.Environment;

/** Turns candidates into values. A mistake is noted and reading goes on, to find the next one. */
record SettingsParser(
    Environment environment,
    PropertyLayers layers,
    DurationParser durations,
    SettingProblems problems) {

  /** Parses each setting by itself. */
  SettingValues read(
      List<? extends Setting<?>> settings, Function<Setting<?>, List<List<RawProperty>>> source) {
    Map<Setting<?>, Value> values = new HashMap<>();
    settings.forEach(setting -> values.put(setting, read(setting, source.apply(setting))));
    return new SettingValues(values);
  }

  private Value read(Setting<?> setting, List<List<RawProperty>> candidates) {
    for (List<RawProperty> candidate : candidates) {
      try {
        List<RawProperty> written = candidate.stream().map(layers::resolve).toList();
        return new Value(parse(setting, written), Optional.of(written.get(0)), false);
      } catch (InvalidSettingException mistake) {
        problems.add(mistake, candidate.get(0).tolerated());
        if (!candidate.get(0).tolerated()) {
          return byDefault(setting, true);
        }
      }
    }
    return byDefault(setting, false);
  }

  private Value byDefault(Setting<?> setting, boolean refused) {
    Object parsed = parse(setting, List.of(setting.defaultIn(environment)));
    return new Value(parsed, Optional.empty(), refused);
  }

  private Object parse(Setting<?> setting, List<RawProperty> written) {
    return setting.type().parser().apply(written, durations);
  }

  /** Also checks the rules that span settings. A tolerated property that breaks one is dropped. */
  CacheSettings readCache(
      Function<Setting<?>, List<List<RawProperty>>> source, Predicate<StoreKind> isOpen) {
    Set<RawProperty> dropped = new HashSet<>();
    while (true) {
      SettingValues values =
          read(
              DeclaredCacheSettings.all(),
              setting ->
                  source.apply(setting).stream()
                      .filter(candidate -> dropped.stream().noneMatch(candidate.get(0)::hasPlaceOf))
                      .toList());
      List<Conflict> conflicts = new CacheSettingConflicts(values, isOpen).all().toList();
      Optional<Conflict> tolerated =
          conflicts.stream().filter(conflict -> conflict.tolerated().isPresent()).findFirst();
      if (tolerated.isEmpty()) {
        conflicts.forEach(conflict -> problems.add(conflict.mistake(), false));
        return new CacheSettings(values);
      }
      problems.add(tolerated.get().mistake(), true);
      dropped.add(tolerated.get().tolerated().orElseThrow());
    }
  }
}
