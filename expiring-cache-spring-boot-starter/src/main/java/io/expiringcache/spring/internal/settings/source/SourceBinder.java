package io.expiringcache.spring.internal.settings.source;

import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.BoundPropertiesTrackingBindHandler;
import org.springframework.boot.context.properties.source.ConfigurationProperty;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName.Form;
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
 * Reads one property source through Boot's {@link Binder}, and lists the raw names that it hides.
 *
 * <p>Each source has a binder of its own, since a value that is ignored for a mistake must give way
 * to that of the next source. Values are bound as they are written: our types take more forms than
 * Boot's converters do, and a refusal names the property and its line.
 *
 * @param nested whether it belongs to another environment, which is itself a source of this one
 */
public record SourceBinder(
    ConfigurationPropertySource adapted, PropertySource<?> raw, boolean nested) {

  /** Returns the sources, the one that wins first. */
  @SuppressWarnings("ReferenceEquality") // Sources are equal if their names are.
  public static List<SourceBinder> allOf(Environment environment) {
    var own = ((ConfigurableEnvironment) environment).getPropertySources();
    List<SourceBinder> sources = new ArrayList<>();
    for (ConfigurationPropertySource adapted : ConfigurationPropertySources.get(environment)) {
      if (adapted.getUnderlyingSource() instanceof PropertySource<?> raw) {
        sources.add(new SourceBinder(adapted, raw, own.stream().noneMatch(each -> each == raw)));
      }
    }
    return sources;
  }

  public boolean holdsVariables() {
    return raw instanceof SystemEnvironmentPropertySource;
  }

  boolean isComposite() {
    return raw instanceof CompositePropertySource;
  }

  /** What the application gave to setEnvironmentPrefix, if that applies to this source. */
  public Optional<String> prefix() {
    return EnvironmentPrefix.of(raw);
  }

  /** Only a map is sure to answer to no other names than those that it lists. */
  boolean hasNoSettings() {
    return raw instanceof MapPropertySource
        && adapted.containsDescendantOf(ConfigurationPropertyName.of(Setting.PREFIX))
            == ConfigurationPropertyState.ABSENT;
  }

  /** The names that it lists at this moment. */
  public Stream<String> names() {
    return namesOf(raw);
  }

  private static Stream<String> namesOf(PropertySource<?> source) {
    // A composite would refuse to list any, if one of its members cannot.
    if (source instanceof CompositePropertySource composite
        && !composite.getPropertySources().stream()
            .allMatch(EnumerablePropertySource.class::isInstance)) {
      return composite.getPropertySources().stream().flatMap(SourceBinder::namesOf).distinct();
    }
    return source instanceof EnumerablePropertySource<?> listing
        ? Stream.of(listing.getPropertyNames())
        : Stream.empty();
  }

  public @Nullable Origin originOf(String rawName) {
    return OriginLookup.getOrigin(raw, rawName);
  }

  public RawProperty read(String rawName) {
    return property(rawName, raw.getProperty(rawName), originOf(rawName));
  }

  /** Returns the property that Boot takes for a path below the prefix, or each one of a list. */
  @SuppressWarnings("UnnecessaryMethodReference") // It hides the source from the binder.
  List<RawProperty> bind(String path, boolean list) {
    String spelt = Setting.PREFIX + "." + path;
    ConfigurationPropertyName name = ConfigurationPropertyName.adapt(spelt, '.');
    List<ConfigurationPropertySource> views = new ArrayList<>();
    // Boot drops some characters from a cache's name, and would then answer for another cache.
    if (name.toString().equalsIgnoreCase(spelt)) {
      // Not the source itself: a binder switches its cache of names on and then back, which two
      // threads that make caches at once could leave on for the whole application.
      views.add(adapted::getConfigurationProperty);
    }
    if (!(raw instanceof EnumerablePropertySource)) {
      views.add(asSpelt(name, spelt));
    }
    Bindable<?> target = list ? Bindable.listOf(Object.class) : Bindable.of(Object.class);
    List<RawProperty> bound = new ArrayList<>();
    try {
      new Binder(views)
          .bind(
              name,
              target,
              new BoundPropertiesTrackingBindHandler(found -> bound.add(property(found))));
    } catch (BindException sourceFailed) {
      // What the source lists still counts.
    }
    return bound;
  }

  /** Boot asks in lower case, while a source that lists no names may know only the cache's own. */
  private ConfigurationPropertySource asSpelt(ConfigurationPropertyName name, String spelt) {
    return asked -> {
      String rawName =
          asked.equals(name) ? spelt : spelt + "[" + asked.getLastElement(Form.ORIGINAL) + "]";
      Object value = raw.getProperty(rawName);
      return value == null
          ? null
          : new ConfigurationProperty(asked, value, new PropertySourceOrigin(raw, rawName));
    };
  }

  private RawProperty property(ConfigurationProperty found) {
    String rawName =
        found.getOrigin() instanceof PropertySourceOrigin origin
            ? origin.getPropertyName()
            : found.getName().toString();
    return property(rawName, found.getValue(), found.getOrigin());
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
