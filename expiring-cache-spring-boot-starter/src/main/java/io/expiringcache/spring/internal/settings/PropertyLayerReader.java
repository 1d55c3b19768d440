package io.expiringcache.spring.internal.settings;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.boot.origin.Origin;
import org.springframework.boot.origin.OriginLookup;
import org.springframework.core.env.ConfigurableEnvironment;
import org.springframework.core.env.EnumerablePropertySource;
import org.springframework.core.env.Environment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/**
 * Sorts the properties of one source into a {@link PropertyLayer}.
 *
 * <p>This reads the raw names instead of using Boot's binder, which silently drops a colon or a
 * non-ASCII letter from a cache's name, ignores a variable with an underscore in one, and lets
 * typing mistakes in variables pass.
 */
final class PropertyLayerReader {
  private static final Pattern PROPERTY = Pattern.compile("(?is)expiring[-_]?cache\\.(.+)");
  private static final Pattern VARIABLE = Pattern.compile("(?i)expiring_?cache_(.+)");
  private static final Pattern UNDER_SPRING =
      Pattern.compile("(?is)spring[._](cache[._])?expiring[-_]?cache[._].+");
  private static final Pattern NAMED =
      Pattern.compile("(?is)(caches|tiers)(?:\\.?\\[(.+)]|\\.([^.]+))(?:\\.(.+))?");
  private static final Pattern NAMED_VARIABLE = Pattern.compile("(?i)(caches|tiers)_(.+)");

  /** Kubernetes sets these for a service that happens to be called expiring-cache. */
  private static final Pattern SERVICE_LINK =
      Pattern.compile("SERVICE_(HOST|PORT).*|PORT(_\\d.*)?");

  private final Environment environment;
  private final EnumerablePropertySource<?> source;
  private final PropertyLayer layer;

  private PropertyLayerReader(Environment environment, EnumerablePropertySource<?> source) {
    this.environment = environment;
    this.source = source;
    this.layer = new PropertyLayer(source instanceof SystemEnvironmentPropertySource);
  }

  /** Returns the layers, the one that wins first. */
  static List<PropertyLayer> read(Environment environment) {
    List<PropertyLayer> layers = new ArrayList<>();
    for (var source : ((ConfigurableEnvironment) environment).getPropertySources()) {
      if (source instanceof EnumerablePropertySource<?> enumerable) {
        PropertyLayerReader reader = new PropertyLayerReader(environment, enumerable);
        Stream.of(enumerable.getPropertyNames()).forEach(reader::sort);
        layers.add(reader.layer);
      }
    }
    return layers;
  }

  private void sort(String rawName) {
    String name = Spelling.repairEncoding(rawName);
    Matcher property = PROPERTY.matcher(name);
    Matcher variable = VARIABLE.matcher(name);
    Supplier<RawProperty> value = () -> written(rawName).resolved(environment);
    if (property.matches()) {
      layer.names.add(name);
      sortProperty(SettingNames.withoutIndex(property.group(1)), rawName, value);
    } else if (layer.loose
        && variable.matches()
        && !SERVICE_LINK.matcher(variable.group(1)).matches()) {
      layer.names.add(name);
      sortVariable(SettingNames.withoutIndex(variable.group(1)), rawName, value);
    } else if (UNDER_SPRING.matcher(name).matches()) {
      refuse(rawName, "Put " + Setting.PREFIX + " at the top level, not under spring.");
    } else if (name.contains("\0") && name.replace("\0", "").contains(Setting.PREFIX + ".")) {
      layer.unknown.add(
          new InvalidSettingException(
              "The settings in " + source.getName() + " are saved as UTF-16.",
              "Save the file as UTF-8."));
    }
  }

  private void sortProperty(String path, String rawName, Supplier<RawProperty> value) {
    Matcher named = NAMED.matcher(path);
    if (!named.matches()) {
      sortGlobal(path, rawName, value);
      return;
    }
    String name = named.group(2) != null ? named.group(2) : named.group(3);
    String key = named.group(4);
    if (named.group(1).equalsIgnoreCase("tiers")) {
      layer.tiers.put(key == null ? name : name + "." + key, value);
    } else if (key != null) {
      SettingNames.ofCache(key)
          .ifPresentOrElse(
              setting -> layer.cache(name).put(setting, value),
              () -> refuseCacheKey(name, key, rawName));
    } else if (isEmpty(rawName)) {
      layer.cache(name);
    } else {
      refuse(
          rawName,
          "Put a cache's settings under its name, as in "
              + Setting.PREFIX
              + ".caches."
              + name
              + ".ttl, and those of all caches under "
              + Setting.PREFIX
              + ".defaults.");
    }
  }

  private void refuseCacheKey(String name, String key, String rawName) {
    int dot = key.lastIndexOf('.');
    if (dot > 0) {
      String bracketed = "[" + name + "." + key.substring(0, dot) + "]";
      refuse(
          rawName,
          "If the dots are part of the cache's name, write \""
              + bracketed
              + "\" in YAML, or "
              + Setting.PREFIX
              + ".caches"
              + bracketed
              + key.substring(dot)
              + ". Otherwise check the indentation.");
    } else {
      refuse(
          rawName,
          "Did you mean " + Spelling.closest(key, SettingNames.cacheKeys()) + "? " + cacheKeys());
    }
  }

  private void sortVariable(String path, String rawName, Supplier<RawProperty> value) {
    Matcher named = NAMED_VARIABLE.matcher(path);
    if (!named.matches()) {
      sortGlobal(path, rawName, value);
      return;
    }
    String rest = named.group(2).toLowerCase(Locale.ROOT);
    if (named.group(1).equalsIgnoreCase("tiers")) {
      layer.tiers.put(rest, value);
      return;
    }
    // The longest key wins: A_NULL_TTL is the null-ttl of a, not the ttl of a_null.
    for (int split = rest.indexOf('_', 1); split > 0; split = rest.indexOf('_', split + 1)) {
      Optional<Setting<?>> setting = SettingNames.ofCache(rest.substring(split));
      if (setting.isPresent()) {
        layer.cache(rest.substring(0, split)).put(setting.get(), value);
        return;
      }
    }
    refuse(rawName, "End the variable with the cache's name and a key. " + cacheKeys());
  }

  private void sortGlobal(String path, String rawName, Supplier<RawProperty> value) {
    List<String> paths = SettingNames.all().map(Setting::path).toList();
    Optional<Setting<?>> setting = SettingNames.at(path);
    boolean section =
        path.equals("caches")
            || path.equals("tiers")
            || paths.stream().anyMatch(each -> each.startsWith(path + "."));
    if (setting.isPresent()) {
      layer.global.put(setting.get(), value);
    } else if (!(section && isEmpty(rawName))) {
      String lastKey = path.substring(path.lastIndexOf('.') + 1);
      boolean misplaced = SettingNames.ofCache(lastKey).isPresent();
      refuse(
          rawName,
          misplaced
              ? "Put "
                  + lastKey
                  + " under "
                  + Setting.PREFIX
                  + ".defaults, or under "
                  + Setting.PREFIX
                  + ".caches.<name>."
              : "Did you mean " + Setting.PREFIX + "." + Spelling.closest(path, paths) + "?");
    }
  }

  private static String cacheKeys() {
    return "A cache's keys are " + String.join(", ", SettingNames.cacheKeys()) + ".";
  }

  /** A YAML key with nothing under it. */
  private boolean isEmpty(String rawName) {
    return Set.of("", "{}").contains(written(rawName).text());
  }

  private void refuse(String rawName, String fix) {
    RawProperty written = written(rawName);
    // Pasted from a web page, it looks like a space, but YAML reads key and value as one text.
    boolean pasted = (written.property() + written.text()).contains(":\u00a0");
    String advice = pasted ? "Replace the no-break space after the colon with a plain one." : fix;
    layer.unknown.add(written.refuseName(advice));
  }

  private RawProperty written(String rawName) {
    Origin origin = OriginLookup.getOrigin(source, rawName);
    return new RawProperty(
        Spelling.repairEncoding(rawName),
        Spelling.repairEncoding(Objects.toString(source.getProperty(rawName), "")),
        origin == null ? source.getName() : origin.toString());
  }
}
