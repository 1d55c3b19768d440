package io.expiringcache.spring.internal.settings;

import static java.util.Objects.requireNonNull;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.springframework.core.env.Environment;

/** The values of a group of settings, each beside the property that it came from. Immutable. */
final class SettingValues {
  private final Map<Setting<?>, Object> values = new HashMap<>();
  private final Map<Setting<?>, RawProperty> written = new HashMap<>();

  /**
   * Parses each setting by itself; rules that span settings are the caller's.
   *
   * @param source gives the properties that set a setting, which are none if its default applies
   */
  SettingValues(
      List<? extends Setting<?>> settings,
      Function<Setting<?>, List<RawProperty>> source,
      DurationParser durations,
      Environment environment) {
    for (Setting<?> setting : settings) {
      List<RawProperty> properties = source.apply(setting);
      if (properties.isEmpty()) {
        properties = List.of(setting.defaultIn(environment));
      } else {
        written.put(setting, properties.get(0));
      }
      values.put(setting, setting.type().parser().apply(properties, durations));
    }
  }

  @SuppressWarnings("unchecked") // Each value came from its setting's own parser.
  <T> T get(Setting<T> setting) {
    return (T) requireNonNull(values.get(setting));
  }

  /** Empty if the default applies. */
  Optional<RawProperty> written(Setting<?> setting) {
    return Optional.ofNullable(written.get(setting));
  }
}
