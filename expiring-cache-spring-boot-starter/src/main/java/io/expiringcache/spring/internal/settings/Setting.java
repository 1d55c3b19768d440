package io.expiringcache.spring.internal.settings;

import org.springframework.core.env.Environment;

/**
 * The declaration of a setting. The reader, the IDE metadata and the check of the settings page all
 * derive from it.
 *
 * @param <T> the type of its value
 */
public sealed class Setting<T> permits CacheSetting {
  static final String PREFIX = "expiring-cache";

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

  String key() {
    return key;
  }

  /** Where it is below the prefix. */
  String path() {
    return key;
  }

  String property() {
    return PREFIX + "." + path();
  }

  ValueType<T> type() {
    return type;
  }

  String defaultText() {
    return defaultText;
  }

  String description() {
    return description;
  }

  RawProperty defaultIn(Environment environment) {
    if (!defaultText.startsWith("${")) {
      return new RawProperty(property(), defaultText, "the default");
    }
    String other = defaultText.substring(2, defaultText.length() - 1);
    return new RawProperty(property(), environment.getProperty(other, ""), "from " + other);
  }
}
