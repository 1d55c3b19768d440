package io.expiringcache.spring.internal.settings;

import io.expiringcache.internal.support.FailureLog;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.boot.context.properties.source.ConfigurationPropertyName;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.boot.context.properties.source.IterableConfigurationPropertySource;
import org.springframework.core.env.Environment;

/** Points out settings for other providers, which a user may believe to be in force. */
public final class UnusedSettings {
  private static final List<ConfigurationPropertyName> PROVIDERS =
      Stream.of("caffeine", "couchbase", "ehcache", "infinispan", "jcache", "redis")
          .map(provider -> ConfigurationPropertyName.of("spring.cache." + provider))
          .toList();

  private UnusedSettings() {}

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
