package io.expiringcache.spring.internal.settings.declared;

import static java.util.Objects.requireNonNull;

import io.expiringcache.spring.internal.settings.RawProperty;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The values of a group of settings, each beside the property that it came from. Immutable. */
public final class SettingValues {
  private final Map<Setting<?>, Value> values;

  /**
   * One setting's value.
   *
   * @param written empty if the default applies
   * @param refused whether the default is the fallback for a wrong value, which stops start-up
   */
  public record Value(Object parsed, Optional<RawProperty> written, boolean refused) {}

  public SettingValues(Map<Setting<?>, Value> values) {
    this.values = Map.copyOf(values);
  }

  private Value value(Setting<?> setting) {
    return requireNonNull(values.get(setting));
  }

  @SuppressWarnings("unchecked") // Each value came from its setting's own parser.
  public <T> T get(Setting<T> setting) {
    return (T) value(setting).parsed();
  }

  /** Empty if the default applies. */
  public Optional<RawProperty> written(Setting<?> setting) {
    return value(setting).written();
  }

  public boolean isRefused(Setting<?> setting) {
    return value(setting).refused();
  }

  /** These values, but for some that are taken from the others. */
  public SettingValues with(List<? extends Setting<?>> taken, SettingValues others) {
    Map<Setting<?>, Value> mixed = new HashMap<>(values);
    taken.forEach(setting -> mixed.put(setting, others.value(setting)));
    return new SettingValues(mixed);
  }

  /** Compares them as they are shown, since a value may carry its place in a file. */
  public <T> boolean differs(Setting<T> setting, SettingValues others) {
    var display = setting.type().display();
    return !display.apply(get(setting)).equals(display.apply(others.get(setting)));
  }

  /** Names the properties that make the others differ from these, in any of the settings. */
  public Stream<String> changedProperties(
      List<? extends Setting<?>> settings, SettingValues others) {
    return settings.stream()
        .filter(setting -> differs(setting, others))
        .map(
            setting ->
                others
                    .written(setting)
                    .or(() -> written(setting))
                    .map(RawProperty::property)
                    .orElse(setting.property()));
  }
}
