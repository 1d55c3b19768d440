package io.expiringcache.spring.internal.settings;

import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;

/** Finds the value that wins among all property sources. */
final class PropertyLayers {
  private final List<PropertyLayer> layers;

  PropertyLayers(Environment environment) {
    this.layers = PropertyLayerReader.read(environment);
  }

  List<String> propertyNames() {
    return layers.stream().flatMap(layer -> layer.names.stream()).distinct().sorted().toList();
  }

  void refuseUnknown() {
    for (PropertyLayer layer : layers) {
      if (!layer.unknown.isEmpty()) {
        throw layer.unknown.get(0);
      }
    }
  }

  /** Returns no property if the setting is not set, and several only for an indexed list. */
  List<RawProperty> find(Setting<?> setting) {
    return first(layers.stream().map(layer -> layer.global), setting).orElse(List.of());
  }

  /** A cache's own value from any source wins over a default from any source. */
  List<RawProperty> find(String cache, Setting<?> setting) {
    return first(sectionsOf(cache), setting).orElseGet(() -> find(setting));
  }

  /** As in Boot, a list is taken whole from the first source that has it. */
  private static Optional<List<RawProperty>> first(
      Stream<PropertySection> sections, Setting<?> setting) {
    return sections
        .map(section -> section.get(setting))
        .filter(written -> !written.isEmpty())
        .findFirst();
  }

  boolean mentions(String cache) {
    return sectionsOf(cache).findAny().isPresent();
  }

  private Stream<PropertySection> sectionsOf(String cache) {
    return layers.stream()
        .flatMap(
            layer ->
                layer.caches.entrySet().stream()
                    .filter(section -> isSameCache(cache, section.getKey(), layer.loose))
                    .map(Map.Entry::getValue));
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
  Set<String> cacheNames(boolean exactOnly) {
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

  Map<String, RawProperty> tiers() {
    Set<String> seen = new HashSet<>();
    Map<String, RawProperty> tiers = new LinkedHashMap<>();
    for (PropertyLayer layer : layers) {
      layer.tiers.forEach(
          (name, value) -> {
            if (seen.add(Spelling.plain(name))) {
              tiers.put(name, value.get());
            }
          });
    }
    return tiers;
  }
}
