package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySource;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.ConfigurationPropertyState;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.boot.origin.PropertySourceOrigin;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * A property source as Boot's binder sees it, beside the raw names that the binder hides.
 *
 * @param nested whether it belongs to another environment, which is itself a source of this one
 */
record BootSource(ConfigurationPropertySource adapted, PropertySource<?> raw, boolean nested) {

  /** Returns the sources, the one that wins first. */
  @SuppressWarnings("ReferenceEquality") // Sources are equal if their names are.
  static List<BootSource> allOf(Environment environment) {
    var own = ((ConfigurableEnvironment) environment).getPropertySources();
    List<BootSource> sources = new ArrayList<>();
    for (ConfigurationPropertySource adapted : ConfigurationPropertySources.get(environment)) {
      if (adapted.getUnderlyingSource() instanceof PropertySource<?> raw) {
        sources.add(new BootSource(adapted, raw, own.stream().noneMatch(each -> each == raw)));
      }
    }
    return sources;
  }

  boolean holdsVariables() {
    return raw instanceof SystemEnvironmentPropertySource;
  }

  boolean isComposite() {
    return raw instanceof CompositePropertySource;
  }

  /** What the application gave to setEnvironmentPrefix, if that applies to this source. */
  Optional<String> prefix() {
    return EnvironmentPrefix.of(raw);
  }

  /** Only a map is sure to answer to no other names than those that it lists. */
  boolean hasNoSettings() {
    return raw instanceof MapPropertySource
        && adapted.containsDescendantOf(ConfigurationPropertyName.of(Setting.PREFIX))
            == ConfigurationPropertyState.ABSENT;
  }

  /** The names that it lists at this moment. */
  Stream<String> names() {
    return namesOf(raw);
  }

  private static Stream<String> namesOf(PropertySource<?> source) {
    // A composite would refuse to list any, if one of its members cannot.
    if (source instanceof CompositePropertySource composite
        && !composite.getPropertySources().stream()
            .allMatch(EnumerablePropertySource.class::isInstance)) {
      return composite.getPropertySources().stream().flatMap(BootSource::namesOf).distinct();
    }
    return source instanceof EnumerablePropertySource<?> listing
        ? Stream.of(listing.getPropertyNames())
        : Stream.empty();
  }

  @Nullable Origin originOf(String rawName) {
    return OriginLookup.getOrigin(raw, rawName);
  }

  RawProperty read(String rawName) {
    return property(rawName, raw.getProperty(rawName), originOf(rawName));
  }

  /** Returns the property that the binder would take for the path, or each one of a list. */
  List<RawProperty> bind(String path, boolean list) {
    Optional<RawProperty> whole = bind(path);
    if (whole.isPresent() || !list) {
      return whole.stream().toList();
    }
    return Stream.iterate(0, index -> index + 1)
        .map(index -> bind(path + "[" + index + "]"))
        .takeWhile(Optional::isPresent)
        .map(Optional::orElseThrow)
        .toList();
  }

  private Optional<RawProperty> bind(String path) {
    String name = Setting.PREFIX + "." + path;
    ConfigurationPropertyName canonical = ConfigurationPropertyName.adapt(name, '.');
    // Boot drops some characters from a cache's name, and would then answer for another cache.
    boolean intact = canonical.toString().equalsIgnoreCase(name);
    try {
      ConfigurationProperty found = intact ? adapted.getConfigurationProperty(canonical) : null;
      if (found != null && found.getOrigin() instanceof PropertySourceOrigin origin) {
        return Optional.of(property(origin.getPropertyName(), found.getValue(), origin));
      }
      return raw instanceof EnumerablePropertySource || !raw.containsProperty(name)
          ? Optional.empty()
          : Optional.of(read(name));
    } catch (RuntimeException ignoredByBootToo) {
      return Optional.empty();
    }
  }

  private RawProperty property(String rawName, @Nullable Object value, @Nullable Origin origin) {
    String text =
        value instanceof Object[] members ? Arrays.toString(members) : Objects.toString(value, "");
    return new RawProperty(
        Spelling.repairEncoding(rawName),
        Spelling.repairEncoding(text),
        origin == null ? raw.getName() : origin.toString());
  }
}
