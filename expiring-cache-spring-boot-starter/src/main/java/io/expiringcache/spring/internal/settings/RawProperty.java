package io.expiringcache.spring.internal.settings;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * A value as the user wrote it. Each way of reading it refuses what does not fit, by name.
 *
 * @param origin the file and line, or the name of the source
 */
public record RawProperty(String property, String text, String origin) {
  private static final Pattern WHOLE = Pattern.compile("\\+?(\\d+|\\d{1,3}([_, ]\\d{3})+)");

  public InvalidSettingException refuse(String reason, String fix) {
    return new InvalidSettingException(
        "Invalid value '" + text + "' for " + property + " (" + origin + "): " + reason + ".", fix);
  }

  InvalidSettingException refuseName(String fix) {
    return new InvalidSettingException(
        "Cannot set " + property + " to '" + text + "' (" + origin + "): there is no such setting.",
        fix);
  }

  boolean is(String word) {
    return !text.startsWith("-") && Spelling.plain(text).equals(word);
  }

  /** YAML turns off and no into false. */
  boolean isNone() {
    return is("none") || is("never") || is("off") || is("false");
  }

  boolean isInherited() {
    return Spelling.plain(property).startsWith("expiringcachedefaults");
  }

  RawProperty resolved(Environment environment) {
    try {
      String resolved =
          environment.resolveRequiredPlaceholders(text).replace('\u00A0', ' ').strip();
      // Quotes are syntax in YAML, and people carry the habit over to files where they are not.
      return new RawProperty(property, resolved.replaceAll("^([\"'])([^#]*)\\1$", "$2"), origin);
    } catch (IllegalArgumentException e) {
      throw refuse("its placeholder has no value", "Define the placeholder, or give it a default.");
    }
  }

  /** For a setting that needs an optional dependency. */
  void requireClass(String className, String dependency) {
    if (!ClassUtils.isPresent(className, null)) {
      throw refuse("a library that it needs is missing", "Add the dependency " + dependency + ".");
    }
  }

  /** The members of a comma-separated list, which may be in brackets. */
  Stream<RawProperty> items() {
    return Stream.of(StringUtils.tokenizeToStringArray(text, ",[]"))
        .map(item -> new RawProperty(property, item, origin));
  }

  String asText() {
    if (text.isEmpty()) {
      throw refuse("it is empty", "Write a value, or remove the setting.");
    }
    return text;
  }

  public boolean asBoolean() {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw refuse("it is neither true nor false", "Write true or false.");
    };
  }

  public long asCount(long max, String orElse) {
    if (WHOLE.matcher(text).matches()) {
      BigInteger count = new BigInteger(text.replaceAll("\\D", ""));
      if (count.signum() > 0 && count.compareTo(BigInteger.valueOf(max)) <= 0) {
        return count.longValue();
      }
    }
    throw refuse(
        "it is not a whole number in range",
        "Write a whole number from 1 to " + max + orElse + ".");
  }

  double asShare() {
    boolean percent = text.endsWith("%");
    String fix = "Write a share from 0 to 1, such as 0.25.";
    try {
      double share =
          new BigDecimal(text.replaceAll("\\s*%$", "")).doubleValue() / (percent ? 100 : 1);
      if (share < 0 || share > 1) {
        throw refuse("it is out of range", fix);
      }
      return share;
    } catch (NumberFormatException e) {
      throw refuse("it is not a number", fix);
    }
  }

  <E extends Enum<E>> E asOneOf(Class<E> type) {
    List<E> choices = List.of(type.getEnumConstants());
    for (E choice : choices) {
      if (is(Spelling.plain(choice.name()))) {
        return choice;
      }
    }
    String names = choices.stream().map(Enum::name).collect(Collectors.joining(", "));
    throw refuse(
        "there is no such choice", "Write one of: " + names.toLowerCase(Locale.ROOT) + ".");
  }
}
