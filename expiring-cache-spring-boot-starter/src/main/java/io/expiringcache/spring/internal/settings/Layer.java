package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** What one property source, such as a file, says under the prefix. */
final class Layer {
  /** Environment variables cannot spell a name exactly, so theirs match loosely. */
  final boolean loose;

  final Map<Setting, Supplier<Written>> global = new EnumMap<>(Setting.class);
  final Map<String, Supplier<Written>> tiers = new LinkedHashMap<>();
  final Map<String, Map<Setting, Supplier<Written>>> caches = new LinkedHashMap<>();
  final List<Supplier<Written>> allowedPackages = new ArrayList<>();
  final List<InvalidSettingException> unknown = new ArrayList<>();

  Layer(boolean loose) {
    this.loose = loose;
  }

  Map<Setting, Supplier<Written>> cache(String name) {
    return caches.computeIfAbsent(name, unused -> new EnumMap<>(Setting.class));
  }
}
