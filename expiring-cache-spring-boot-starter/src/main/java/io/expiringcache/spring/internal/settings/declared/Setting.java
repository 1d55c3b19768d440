package io.expiringcache.spring.internal.settings.declared;

import io.expiringcache.spring.internal.settings.RawProperty;
import org.springframework.core.env.Environment;

/**
 * The declaration of a setting. The reader, the IDE metadata and the check of the settings page all
 * derive from it.
 *
 * @param <T> the type of its value
 */
public sealed class Setting<T> permits CacheSetting {
  public static final String PREFIX = "expiring-cache";

  private final String key;
  private final ValueType<T> type;
  private final String defaultText;
  private final String description;

  /**
   * Declares a setting.
   *
   * @param defaultText the default as a user would write it, or {@code ${name}} for the value of
   *     another property
   */
  Setting(String key, ValueType<T> type, String defaultText, String description) {
    this.key = key;
    this.type = type;
    this.defaultText = defaultText;
    this.description = description;
  }

  public String key() {
    return key;
  }

  /** Where it is below the prefix. */
  public String path() {
    return key;
  }

  public String property() {
    return PREFIX + "." + path();
  }

  public ValueType<T> type() {
    return type;
  }

  String defaultText() {
    return defaultText;
  }

  String description() {
    return description;
  }

  public RawProperty defaultIn(Environment environment) {
    if (!defaultText.startsWith("${")) {
      return new RawProperty(property(), defaultText, "the default");
    }
    String other = defaultText.substring(2, defaultText.length() - 1);
    return new RawProperty(property(), environment.getProperty(other, ""), "from " + other);
  }
}
