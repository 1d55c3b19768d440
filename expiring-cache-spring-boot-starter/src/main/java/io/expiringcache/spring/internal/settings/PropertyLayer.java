package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** What one property source, such as a file, says under the prefix. */
final class PropertyLayer {
  /** Environment variables cannot spell a name exactly, so theirs match loosely. */
  final boolean loose;

  final List<String> names = new ArrayList<>();
  final PropertySection global = new PropertySection();
  final Map<String, Supplier<RawProperty>> tiers = new LinkedHashMap<>();
  final Map<String, PropertySection> caches = new LinkedHashMap<>();
  final List<InvalidSettingException> unknown = new ArrayList<>();

  PropertyLayer(boolean loose) {
    this.loose = loose;
  }

  PropertySection cache(String name) {
    return caches.computeIfAbsent(name, unused -> new PropertySection());
  }
}
