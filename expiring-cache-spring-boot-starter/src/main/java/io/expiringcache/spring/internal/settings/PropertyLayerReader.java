package io.expiringcache.spring.internal.settings;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Sorts the names that one source lists into a {@link PropertyLayer}.
 *
 * <p>This adds what Boot's binder lacks: it silently drops a colon or a non-ASCII letter from a
 * cache's name, ignores a variable with an underscore in one, and lets typing mistakes pass.
 */
final class PropertyLayerReader {
  private static final Pattern PROPERTY = Pattern.compile("(?is)expiring[-_]?cache\\.(.+)");
  private static final Pattern VARIABLE = Pattern.compile("(?i)expiring_?cache_(.+)");
  private static final Pattern UNDER_SPRING =
      Pattern.compile("(?is)spring[._](cache[._])?expiring[-_]?cache[._].+");
  private static final Pattern NAMED =
      Pattern.compile("(?is)(caches|tiers)(?:\\.?\\[(.+)]|\\.([^.]+))(?:\\.(.+))?");
  private static final Pattern NAMED_VARIABLE = Pattern.compile("(?i)(caches|tiers)_(.+)");

  private final BootSource source;
  private final PropertyLayer layer;
  private final SettingProblems problems;
  private final YamlSurprises yaml;

  private PropertyLayerReader(BootSource source, boolean unprefixed, SettingProblems problems) {
    this.source = source;
    this.problems = problems;
    this.layer = new PropertyLayer(source, unprefixed);
    this.yaml = new YamlSurprises(source, problems);
  }

  /** A source with an environment prefix gives two layers: the names with it, and those without. */
  static List<PropertyLayer> read(BootSource source, SettingProblems problems) {
    PropertyLayerReader reader = new PropertyLayerReader(source, false, problems);
    Optional<String> prefix = source.prefix();
    if (prefix.isEmpty()) {
      source.names().forEach(rawName -> reader.sort(rawName, rawName));
      return List.of(reader.layer);
    }
    Pattern prefixed =
        Pattern.compile("(?is)" + prefix.get().replaceAll("[^a-zA-Z0-9]", "[-._]?") + "[._](.+)");
    // Their other mistakes do not matter until they have the prefix.
    PropertyLayerReader others = new PropertyLayerReader(source, true, new SettingProblems());
    for (String rawName : source.names().toList()) {
      Matcher name = prefixed.matcher(rawName);
      if (name.matches()) {
        reader.sort(rawName, name.group(1));
      } else {
        others.sort(rawName, rawName);
      }
    }
    String start = prefix.get().replace("-", "").replace('.', '_').toUpperCase(Locale.ROOT);
    for (String name : others.layer.names) {
      problems.warn(
          "The variable %s lacks this application's environment prefix, so it is ignored unless start-up depends on it. Rename it to %s_%s."
              .formatted(name, start, name));
    }
    return List.of(reader.layer, others.layer);
  }

  private void sort(String rawName, String withoutEnvironmentPrefix) {
    String name = Spelling.repairEncoding(withoutEnvironmentPrefix);
    Matcher property = PROPERTY.matcher(name);
    Matcher variable = VARIABLE.matcher(name);
    if (property.matches()) {
      layer.names.add(Spelling.repairEncoding(rawName));
      sortProperty(SettingNames.withoutIndex(property.group(1)), rawName);
    } else if (variable.matches()) {
      if (layer.loose && !KubernetesLinks.isLink(variable.group(1), written(rawName).text())) {
        layer.names.add(Spelling.repairEncoding(rawName));
        sortVariable(SettingNames.withoutIndex(variable.group(1)), rawName);
      }
    } else if (UNDER_SPRING.matcher(name).matches()) {
      refuse(rawName, "Put " + Setting.PREFIX + " at the top level, not under spring.");
    } else if (name.contains("\0") && name.replace("\0", "").contains(Setting.PREFIX + ".")) {
      problems.add(
          new InvalidSettingException(
              "The settings in " + source.raw().getName() + " are saved as UTF-16.",
              "Save the file as UTF-8."),
          written(rawName).tolerated());
    } else {
      WrongPrefixes.meantBy(name, layer.loose)
          .map(
              meant ->
                  rawName.substring(0, rawName.length() - withoutEnvironmentPrefix.length())
                      + meant)
          .ifPresent(
              meant ->
                  problems.warn(
                      written(rawName).place()
                          + " has no effect, since its prefix is wrong. Write "
                          + meant
                          + "."));
    }
  }

  private void sortProperty(String path, String rawName) {
    Matcher named = NAMED.matcher(path);
    if (!named.matches()) {
      sortGlobal(path, rawName);
      return;
    }
    boolean bracketed = named.group(2) != null;
    String name = bracketed ? named.group(2) : named.group(3);
    String key = named.group(4);
    boolean index = bracketed && name.matches("\\d{1,2}");
    Optional<Setting<?>> setting = Optional.ofNullable(key).flatMap(SettingNames::ofCache);
    if (named.group(1).equalsIgnoreCase("tiers")) {
      if (index) {
        refuse(rawName, Suggestions.shapeOf("tiers"));
      } else {
        layer.tiers.put(key == null ? name : name + "." + key, written(rawName));
      }
    } else if (setting.isPresent() || (key == null && isEmpty(rawName))) {
      if (bracketed && !layer.caches.containsKey(name)) {
        yaml.checkCacheName(name, rawName, written(rawName));
      }
      PropertySection cache =
          layer.cache(name, bracketed ? "caches[" + name + "]." : "caches." + name + ".");
      setting.ifPresent(found -> put(cache, found, rawName));
    } else if (index) {
      refuse(rawName, Suggestions.shapeOf("caches"));
    } else {
      refuse(
          rawName, key == null ? Suggestions.forBareCache(name) : Suggestions.forCache(name, key));
    }
  }

  private void sortVariable(String path, String rawName) {
    Matcher named = NAMED_VARIABLE.matcher(path);
    if (!named.matches()) {
      sortGlobal(path, rawName);
      return;
    }
    String rest = named.group(2).toLowerCase(Locale.ROOT);
    if (named.group(1).equalsIgnoreCase("tiers")) {
      layer.tiers.put(rest, written(rawName));
      return;
    }
    for (String key : SettingNames.endingsOf(rest)) {
      Optional<Setting<?>> setting = SettingNames.ofCache(key);
      if (setting.isPresent()) {
        String name = rest.substring(0, rest.length() - key.length() - 1);
        put(layer.cache(name, "caches." + name + "."), setting.get(), rawName);
        return;
      }
    }
    refuse(rawName, Suggestions.forCacheVariable(rest));
  }

  private void sortGlobal(String path, String rawName) {
    Optional<Setting<?>> setting = SettingNames.at(path);
    if (setting.isPresent()) {
      put(layer.global, setting.get(), rawName);
    } else if (!(SettingNames.isSection(path) && isEmpty(rawName))) {
      refuse(rawName, Suggestions.forPath(path));
    }
  }

  private void put(PropertySection section, Setting<?> setting, String rawName) {
    section.put(setting, yaml.checkValue(setting, rawName, written(rawName)));
  }

  /** A YAML key with nothing under it. */
  private boolean isEmpty(String rawName) {
    return Set.of("", "{}").contains(written(rawName).text());
  }

  private void refuse(String rawName, String fix) {
    RawProperty written = written(rawName);
    // Pasted from a web page, it looks like a space, but YAML reads key and value as one text.
    boolean pasted = (written.property() + written.text()).contains(":\u00a0");
    String advice =
        pasted
            ? "Replace the no-break space after the colon with a plain one."
            : Suggestions.forSecret(rawName).orElse(fix);
    problems.add(written.refuseName(advice), written.tolerated());
  }

  private RawProperty written(String rawName) {
    RawProperty written = source.read(rawName);
    return source.nested() || (source.prefix().isPresent() && !layer.unprefixed)
        ? written.asTolerated()
        : written;
  }
}
