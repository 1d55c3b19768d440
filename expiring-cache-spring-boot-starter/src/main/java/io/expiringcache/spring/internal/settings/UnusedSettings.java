package io.expiringcache.spring.internal.settings;

import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import io.expiringcache.spring.internal.settings.diagnostics.SuspectCacheNames;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;

/** Points out settings that have no effect, though a user may believe them to be in force. */
public final class UnusedSettings {
  private static final List<ConfigurationPropertyName> PROVIDERS =
      Stream.of("caffeine", "couchbase", "ehcache", "infinispan", "jcache", "redis")
          .map(provider -> ConfigurationPropertyName.of("spring.cache." + provider))
          .toList();

  private UnusedSettings() {}

  /** Only a warning, since code may use a cache that no annotation names. */
  public static void warnAboutMisspeltCaches(Set<String> configured, Set<String> annotated) {
    List<String> unconfigured = without(annotated, configured);
    if (unconfigured.isEmpty()) {
      return;
    }
    for (String unused : without(configured, annotated)) {
      if (SuspectCacheNames.looksGarbled(unused)) {
        // SuspectCacheNames says so, also where no method names a cache.
        continue;
      }
      String meant = Spelling.closest(unused, unconfigured);
      int mistakes = Spelling.distance(Spelling.plain(unused), Spelling.plain(meant));
      if (unconfigured.stream().anyMatch(name -> SuspectCacheNames.isMisreadingOf(unused, name))) {
        SuspectCacheNames.warnOfEncoding(unused);
      } else if (mistakes <= Math.min(2, meant.length() / 3)) {
        LogFactory.getLog(UnusedSettings.class)
            .warn(
                FailureLog.oneLine(
                    "Cache '%s' is configured, but no method names it, while '%s' has only the defaults. Is one of them misspelt?"
                        .formatted(unused, meant)));
      }
    }
  }

  private static List<String> without(Set<String> names, Set<String> others) {
    Set<String> plain = others.stream().map(Spelling::plain).collect(Collectors.toSet());
    return names.stream().filter(name -> !plain.contains(Spelling.plain(name))).sorted().toList();
  }

  public static void warnAbout(Environment environment) {
    Set<String> unused = new TreeSet<>();
    for (var source : ConfigurationPropertySources.get(environment)) {
      if (source instanceof IterableConfigurationPropertySource names) {
        names.stream()
            .filter(name -> PROVIDERS.stream().anyMatch(provider -> provider.isAncestorOf(name)))
            .forEach(name -> unused.add(FailureLog.oneLine(name.toString())));
      }
    }
    if (!unused.isEmpty()) {
      LogFactory.getLog(UnusedSettings.class)
          .warn(
              "Expiring Cache is the cache provider, so these settings have no effect: "
                  + String.join(", ", unused)
                  + ". Move them to expiring-cache.defaults, or set spring.cache.type to keep the other provider.");
    }
  }
}
