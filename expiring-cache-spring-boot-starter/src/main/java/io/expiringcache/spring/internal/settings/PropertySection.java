package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** What one property source says about one cache, or outside of any cache. */
final class PropertySection {
  private final Map<Setting<?>, List<Supplier<RawProperty>>> values = new HashMap<>();

  /** A list has a property for each index. Of any other setting, the last spelling wins. */
  void put(Setting<?> setting, Supplier<RawProperty> value) {
    if (setting.type().isList()) {
      values.computeIfAbsent(setting, unused -> new ArrayList<>()).add(value);
    } else {
      values.put(setting, List.of(value));
    }
  }

  /**
   * Placeholders are resolved only now, so that one in an overridden value need not have a value.
   */
  List<RawProperty> get(Setting<?> setting) {
    return values.getOrDefault(setting, List.of()).stream().map(Supplier::get).toList();
  }
}
