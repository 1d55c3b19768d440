package io.expiringcache.spring.internal.settings.source;

import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.BROADCAST;
import static io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings.STORE;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.CREATE_MISSING;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.DISK_PATH;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.ENABLED;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.ENABLE_CACHING;
import static io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings.REDIS_KEY_PREFIX;

import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingNames;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;

/**
 * Finds the candidates for a value among all property sources, the one that wins first. Each is one
 * property, or several for an indexed list.
 */
public final class PropertyLayers {
  /** Without these an application may not start, so a variable sets them with or without prefix. */
  private static final Set<Setting<?>> NEEDED_TO_START =
      Set.of(
          ENABLED, ENABLE_CACHING, CREATE_MISSING, DISK_PATH, REDIS_KEY_PREFIX, STORE, BROADCAST);

  private final Environment environment;
  private final Reading reading;
  private final List<PropertyLayer> layers;
  private final Map<Setting<?>, List<List<RawProperty>>> global = new HashMap<>();
  private final Map<RawProperty, RawProperty> resolved = new ConcurrentHashMap<>();

  /** Which properties count. */
  public enum Reading {
    AS_BOOT,
    /** As the first release did: none that is tolerated, and variables that lack the prefix. */
    AS_FIRST_RELEASE
  }

  public PropertyLayers(Environment environment, List<PropertyLayer> layers, Reading reading) {
    this.environment = environment;
    this.layers = layers;
    this.reading = reading;
    SettingNames.all().forEach(setting -> global.put(setting, lookUp(setting)));
  }

  /** Those that are listed, and the settings that other sources answer to. */
  public List<String> propertyNames() {
    return Stream.concat(
            layers.stream().flatMap(layer -> layer.names().stream()),
            global.values().stream()
                .flatMap(List::stream)
                .flatMap(List::stream)
                .map(RawProperty::property))
        .distinct()
        .sorted()
        .toList();
  }

  private List<List<RawProperty>> lookUp(Setting<?> setting) {
    List<String> paths = List.of(setting.path());
    return layersFor(setting)
        .flatMap(layer -> layer.candidates(paths.stream(), paths, setting.type().isList()))
        .filter(this::counts)
        .toList();
  }

  public List<List<RawProperty>> find(Setting<?> setting) {
    return global.getOrDefault(setting, List.of());
  }

  /** A cache's own value from any source wins over a default from any source. */
  public List<List<RawProperty>> find(String cache, Setting<?> setting) {
    return Stream.concat(own(cache, setting), find(setting).stream()).toList();
  }

  private Stream<List<RawProperty>> own(String cache, Setting<?> setting) {
    return layersFor(setting).flatMap(layer -> own(layer, cache, setting)).filter(this::counts);
  }

  private Stream<List<RawProperty>> own(PropertyLayer layer, String cache, Setting<?> setting) {
    List<String> listed = pathsOf(layer, cache).map(path -> path + setting.key()).toList();
    String dashed = cache.replaceAll("([a-z0-9])([A-Z])", "$1-$2").toLowerCase(Locale.ROOT);
    Stream<String> usual =
        Stream.of("caches." + cache + ".", "caches[" + cache + "].", "caches." + dashed + ".")
            .map(path -> path + setting.key());
    List<String> paths = Stream.concat(listed.stream(), usual).distinct().toList();
    return layer.candidates(listed.stream(), paths, setting.type().isList());
  }

  private Stream<PropertyLayer> layersFor(Setting<?> setting) {
    boolean all = reading == Reading.AS_FIRST_RELEASE || NEEDED_TO_START.contains(setting);
    return layers.stream().filter(layer -> all || !layer.unprefixed);
  }

  private boolean counts(List<RawProperty> candidate) {
    return reading == Reading.AS_BOOT || !candidate.get(0).tolerated();
  }

  /**
   * Fills in placeholders only on demand, so that one in an overridden value need not have a value,
   * and only once, so that a later change of the environment does not show.
   */
  public RawProperty resolve(RawProperty written) {
    RawProperty value = resolved.get(written);
    if (value == null) {
      value = written.resolved(environment);
      resolved.put(written, value);
    }
    return value;
  }

  public boolean mentions(String cache) {
    return layers.stream().anyMatch(layer -> pathsOf(layer, cache).findAny().isPresent())
        || DeclaredCacheSettings.all().stream()
            .anyMatch(setting -> own(cache, setting).findAny().isPresent());
  }

  private Stream<String> pathsOf(PropertyLayer layer, String cache) {
    return layer
        .cachesLike(cache)
        .filter(other -> isSameCache(cache, other, layer.loose))
        .map(layer.caches::get);
  }

  /** Spellings such as userProfiles and user-profiles are one cache, unless a file lists both. */
  private boolean isSameCache(String name, String other, boolean loose) {
    return name.equals(other)
        || (Spelling.plain(name).equals(Spelling.plain(other))
            && !Spelling.plain(name).isEmpty()
            && (loose
                || layers.stream()
                    .noneMatch(
                        layer ->
                            layer.caches.containsKey(name) && layer.caches.containsKey(other))));
  }

  /** The names of the caches in all sources, or in those that can spell them exactly. */
  public Set<String> cacheNames(boolean exactOnly) {
    // The base file's spelling is the likeliest to be the code's, so the weakest source goes first.
    Set<String> names = new LinkedHashSet<>();
    for (int i = layers.size() - 1; i >= 0; i--) {
      for (String name : layers.get(i).caches.keySet()) {
        if (!exactOnly
            || (!layers.get(i).loose
                && names.stream().noneMatch(known -> isSameCache(name, known, false)))) {
          names.add(name);
        }
      }
    }
    return names;
  }

  /** The candidates for each of the application's tiers. */
  public Map<String, List<RawProperty>> tiers() {
    Map<String, String> names = new LinkedHashMap<>();
    layers.forEach(
        layer -> layer.tiers.forEach(name -> names.putIfAbsent(Spelling.plain(name), name)));
    Map<String, List<RawProperty>> tiers = new LinkedHashMap<>();
    names.values().forEach(name -> tiers.put(name, tier(name)));
    return tiers;
  }

  private List<RawProperty> tier(String name) {
    Predicate<String> same = other -> Spelling.plain(other).equals(Spelling.plain(name));
    return layers.stream()
        .flatMap(
            layer ->
                layer.candidates(
                    layer.tiers.stream().filter(same).map(listed -> "tiers." + listed),
                    List.of("tiers." + name),
                    false))
        .filter(this::counts)
        .map(candidate -> candidate.get(0))
        .toList();
  }
}
