package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** What one property source lists for one cache, or outside of any cache. */
final class PropertySection {
  /** Its place below the prefix as the source first spells it, such as {@code caches[a].}. */
  final String path;

  private final Map<Setting<?>, List<RawProperty>> values = new HashMap<>();

  PropertySection(String path) {
    this.path = path;
  }

  void put(Setting<?> setting, RawProperty written) {
    values.computeIfAbsent(setting, unused -> new ArrayList<>()).add(written);
  }

  /** A setting has a property for each way in which it is spelt, and a list for each index. */
  List<RawProperty> get(Setting<?> setting) {
    return values.getOrDefault(setting, List.of());
  }
}
