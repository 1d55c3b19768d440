package io.expiringcache.spring.internal.settings.diagnostics;

import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingNames;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import io.expiringcache.spring.internal.settings.source.KubernetesLinks;
import io.expiringcache.spring.internal.settings.source.PropertyLayer;
import io.expiringcache.spring.internal.settings.source.SourceBinder;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.core.env.Environment;

/**
 * The one pass over every name that the sources list. It notes each mistake, and sorts the rest
 * into a {@link PropertyLayer} for each source.
 *
 * <p>Boot's binder cannot do this: it lets a misspelt variable pass, silently drops a colon or a
 * non-ASCII letter from a cache's name, and ignores a variable with an underscore in one.
 */
public final class PropertyCheck {
  private static final Pattern PROPERTY = Pattern.compile("(?is)expiring[-_]?cache\\.(.+)");
  private static final Pattern VARIABLE = Pattern.compile("(?i)expiring_?cache_(.+)");
  private static final Pattern UNDER_SPRING =
      Pattern.compile("(?is)spring[._](cache[._])?expiring[-_]?cache[._].+");
  private static final Pattern NAMED =
      Pattern.compile("(?is)(caches|tiers)(?:\\.?\\[(.+)]|\\.([^.]+))(?:\\.(.+))?");
  private static final Pattern NAMED_VARIABLE = Pattern.compile("(?i)(caches|tiers)_(.+)");

  private final SourceBinder source;
  private final PropertyLayer layer;
  private final SettingProblems problems;
  private final YamlSurprises yaml;

  /** Whether mistakes in this layer are {@linkplain RawProperty#tolerated tolerated}. */
  private final boolean tolerant;

  private PropertyCheck(SourceBinder source, boolean unprefixed, SettingProblems problems) {
    this.source = source;
    this.problems = problems;
    this.layer = new PropertyLayer(source, unprefixed);
    this.tolerant = source.nested() || (source.prefix().isPresent() && !unprefixed);
    this.yaml = new YamlSurprises(source, problems);
  }

  /** Returns the layers, the one that wins first. */
  public static List<PropertyLayer> run(Environment environment, SettingProblems problems) {
    return SourceBinder.allOf(environment).stream()
        .flatMap(source -> run(source, problems).stream())
        .toList();
  }

  /** A source with an environment prefix gives two layers: the names with it, and those without. */
  private static List<PropertyLayer> run(SourceBinder source, SettingProblems problems) {
    PropertyCheck check = new PropertyCheck(source, false, problems);
    Optional<String> prefix = source.prefix();
    if (prefix.isEmpty()) {
      source.names().forEach(rawName -> check.sort(rawName, rawName));
      return List.of(check.layer);
    }
    Pattern prefixed =
        Pattern.compile("(?is)" + prefix.get().replaceAll("[^a-zA-Z0-9]", "[-._]?") + "[._](.+)");
    // Their other mistakes do not matter until they have the prefix.
    PropertyCheck others = new PropertyCheck(source, true, new SettingProblems());
    for (String rawName : source.names().toList()) {
      Matcher name = prefixed.matcher(rawName);
      if (name.matches()) {
        check.sort(rawName, name.group(1));
      } else {
        others.sort(rawName, rawName);
      }
    }
    String start = prefix.get().replace("-", "").replace('.', '_').toUpperCase(Locale.ROOT);
    for (String name : others.layer.names()) {
      problems.warn(
          "The variable %s lacks this application's environment prefix, so it is ignored unless start-up depends on it. Rename it to %s_%s."
              .formatted(name, start, name));
    }
    return List.of(check.layer, others.layer);
  }

  private void sort(String rawName, String withoutEnvironmentPrefix) {
    String name = Spelling.repairEncoding(withoutEnvironmentPrefix);
    Matcher property = PROPERTY.matcher(name);
    Matcher variable = VARIABLE.matcher(name);
    if (property.matches()) {
      layer.addName(Spelling.repairEncoding(rawName));
      sortProperty(SettingNames.withoutIndex(property.group(1)), rawName);
    } else if (variable.matches()) {
      if (source.holdsVariables()
          && !KubernetesLinks.isLink(variable.group(1), written(rawName).text())) {
        layer.addName(Spelling.repairEncoding(rawName));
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
      String start = rawName.substring(0, rawName.length() - withoutEnvironmentPrefix.length());
      WrongPrefixes.meantBy(name, source.holdsVariables())
          .ifPresent(
              meant ->
                  problems.warn(
                      "%s has no effect, since its prefix is wrong. Write %s."
                          .formatted(written(rawName).place(), start + meant)));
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
        layer.addTier(key == null ? name : name + "." + key, written(rawName));
      }
    } else if (setting.isPresent() || (key == null && isEmpty(rawName))) {
      if (bracketed && !layer.hasCache(name)) {
        yaml.checkCacheName(name, rawName, written(rawName));
      }
      String cache = layer.addCache(name, bracketed);
      setting.ifPresent(found -> add(cache + found.key(), found, rawName));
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
      layer.addTier(rest, written(rawName));
      return;
    }
    for (String key : SettingNames.endingsOf(rest)) {
      Optional<Setting<?>> setting = SettingNames.ofCache(key);
      if (setting.isPresent()) {
        String name = rest.substring(0, rest.length() - key.length() - 1);
        add(layer.addCache(name, false) + setting.get().key(), setting.get(), rawName);
        return;
      }
    }
    refuse(rawName, Suggestions.forCacheVariable(rest));
  }

  private void sortGlobal(String path, String rawName) {
    Optional<Setting<?>> setting = SettingNames.at(path);
    if (setting.isPresent()) {
      add(setting.get().path(), setting.get(), rawName);
    } else if (!(SettingNames.isSection(path) && isEmpty(rawName))) {
      refuse(rawName, Suggestions.forPath(path));
    }
  }

  private void add(String path, Setting<?> setting, String rawName) {
    layer.add(path, yaml.checkValue(setting, rawName, written(rawName)));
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
    return tolerant ? written.asTolerated() : written;
  }
}
