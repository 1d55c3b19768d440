package io.expiringcache.spring.internal.settings;

import io.expiringcache.spring.internal.settings.declared.Spelling;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/**
 * A value as the user wrote it. Each way of reading it refuses what does not fit, by name.
 *
 * @param origin the file and line, or the name of the source
 * @param tolerated whether a mistake in it only warns. That is so where the first release did not
 *     read it, since an application that started then must still start.
 */
public record RawProperty(String property, String text, String origin, boolean tolerated) {
  private static final Pattern WHOLE = Pattern.compile("\\+?(\\d+|\\d{1,3}([_, ]\\d{3})+)");
  private static final Pattern SCALED = Pattern.compile("(?i)" + Decimals.NUMBER + " ?([km])");

  private static final Pattern SECRET = Pattern.compile("(?s).*expiringcachesecret\\d*");
  private static final Pattern CONFIDENTIAL =
      Pattern.compile("(?is).*(secret|passw|passphrase|crypt|cipher).*");

  /** YAML reads a key and its value as one name if no space follows the colon. */
  private static final Pattern SECRET_IN_NAME = Pattern.compile("(?is)(secrets?:).+");

  static final String MASK = "******";

  public RawProperty(String property, String text, String origin) {
    this(property, text, origin, false);
  }

  /** A secret never is, since to ignore it would store values in the clear. */
  public RawProperty asTolerated() {
    return new RawProperty(property, text, origin, !isSecret());
  }

  private boolean isSecret() {
    return SECRET.matcher(Spelling.plain(property)).matches();
  }

  /** Whether a property that is no setting may be the secret, misspelt or misplaced. */
  private boolean mayBeSecret() {
    return CONFIDENTIAL.matcher(property + text).matches()
        || Stream.of(property.split("[._\\[]"))
            .anyMatch(word -> Spelling.distance(Spelling.plain(word), "secret") <= 2);
  }

  /** The property and its origin, for a message. */
  public String place() {
    return property + " (" + origin + ")";
  }

  boolean hasPlaceOf(RawProperty other) {
    return place().equals(other.place());
  }

  public InvalidSettingException refuse(String reason, String fix) {
    return new InvalidSettingException(
        "Invalid value '" + (isSecret() ? MASK : text) + "' for " + place() + ": " + reason + ".",
        fix);
  }

  public InvalidSettingException refuseName(String fix) {
    return new InvalidSettingException(
        "Cannot set %s to '%s' (%s): there is no such setting."
            .formatted(property, mayBeSecret() ? MASK : text, origin)
            .replace(property, SECRET_IN_NAME.matcher(property).replaceFirst("$1" + MASK)),
        fix);
  }

  @Override
  public String toString() {
    return place();
  }

  public boolean is(String word) {
    return !text.startsWith("-") && Spelling.plain(text).equals(word);
  }

  /** YAML turns off and no into false. */
  public boolean isNone() {
    return is("none") || is("never") || is("off") || is("false");
  }

  public boolean isInherited() {
    return Spelling.plain(property).matches("(?s)((?!expiringcache).)*expiringcachedefaults.*");
  }

  public RawProperty resolved(Environment environment) {
    try {
      String resolved =
          environment.resolveRequiredPlaceholders(text).replace('\u00A0', ' ').strip();
      // Quotes are syntax in YAML, and people carry the habit over to files where they are not.
      return new RawProperty(
          property, resolved.replaceAll("^([\"'])([^#]*)\\1$", "$2"), origin, tolerated);
    } catch (IllegalArgumentException e) {
      throw refuse("its placeholder has no value", "Define the placeholder, or give it a default.");
    }
  }

  /** For a setting that needs an optional dependency. */
  public void requireClass(String className, String dependency) {
    if (!ClassUtils.isPresent(className, null)) {
      throw refuse("a library that it needs is missing", "Add the dependency " + dependency + ".");
    }
  }

  /** The members of a comma-separated list, which may be in brackets. */
  public Stream<RawProperty> items() {
    return Stream.of(StringUtils.tokenizeToStringArray(text, ",[]"))
        .map(item -> new RawProperty(property, item, origin, tolerated));
  }

  public boolean asBoolean() {
    return switch (text.toLowerCase(Locale.ROOT)) {
      case "true", "yes", "on", "1" -> true;
      case "false", "no", "off", "0" -> false;
      default -> throw refuse("it is neither true nor false", "Write true or false.");
    };
  }

  public long asCount(long max, String orElse) {
    BigInteger count = wholeNumber();
    if (count.signum() > 0 && count.compareTo(BigInteger.valueOf(max)) <= 0) {
      return count.longValue();
    }
    throw refuse(
        "it is not a whole number in range",
        "Write a whole number from 1 to " + max + orElse + ".");
  }

  /** Reads 10000, 10,000 or 10k. Returns zero for anything else. */
  private BigInteger wholeNumber() {
    Matcher scaled = SCALED.matcher(text);
    if (scaled.matches()) {
      boolean thousands = scaled.group(2).equalsIgnoreCase("k");
      if (thousands) {
        Decimals.refuseIfAmbiguous(scaled.group(1), this);
      }
      BigDecimal count = new BigDecimal(scaled.group(1)).movePointRight(thousands ? 3 : 6);
      return count.stripTrailingZeros().scale() > 0 ? BigInteger.ZERO : count.toBigInteger();
    }
    return WHOLE.matcher(text).matches()
        ? new BigInteger(text.replaceAll("\\D", ""))
        : BigInteger.ZERO;
  }
}
