package io.expiringcache.spring.internal.settings.source;

import io.expiringcache.spring.internal.settings.declared.SettingNames;
import java.util.regex.Pattern;

/** Knows the variables that Kubernetes sets for a Service whose name starts like our prefix. */
public final class KubernetesLinks {
  private static final Pattern LINK =
      Pattern.compile(
          "SERVICE_(HOST|PORT).*|PORT(_\\d.*)?"
              + "|.+_(SERVICE_HOST|SERVICE_PORT(_.+)?|PORT_\\d+_(TCP|UDP|SCTP)(_[A-Z]+)?)");

  private KubernetesLinks() {}

  /**
   * Tells a link from a setting of a cache that is called service-port, and from a REDIS_PORT that
   * a person wrote.
   *
   * @param path the variable's name after our prefix
   */
  public static boolean isLink(String path, String value) {
    boolean ofCache =
        path.startsWith("CACHES_")
            && SettingNames.endingsOf(SettingNames.withoutIndex(path)).stream()
                .anyMatch(key -> SettingNames.ofCache(key).isPresent());
    // A link's value is an address or a port, and a tier's is not.
    boolean tier = path.startsWith("TIERS_") && !value.matches("[\\d.]+|.*:.*|tcp|udp|sctp");
    return (LINK.matcher(path).matches() && !ofCache && !tier)
        || (path.endsWith("_PORT") && value.matches("(tcp|udp|sctp)://.*"));
  }
}
