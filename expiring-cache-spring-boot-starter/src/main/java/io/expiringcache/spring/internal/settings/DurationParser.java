package io.expiringcache.spring.internal.settings;

import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import io.expiringcache.spring.internal.settings.diagnostics.SettingProblems;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads lengths of time: a tier, {@code 10m}, {@code PT10M}, {@code 1h30m} or {@code 10 minutes}.
 */
public final class DurationParser {
  private static final int MAX_LENGTH = 100;
  private static final Pattern NUMBER = Pattern.compile("\\+?\\d+(\\.\\d+)?");
  private static final Pattern TERM =
      Pattern.compile("\\G(\\d+(?:\\.\\d+)?)\\s*([a-zµ]+)(?:,?\\s+and\\s+|,\\s+|\\s*)");
  private static final Map<String, Duration> UNITS = new HashMap<>();
  private static final Map<String, Ttl> BUILT_IN = new LinkedHashMap<>();

  /** These are not tiers, so an application may have tiers of these names. */
  private static final Set<String> FOREVER =
      Set.of("never", "infinite", "infinity", "unlimited", "unbounded", "eternal");

  static {
    unit(Duration.ofNanos(1), "ns", "nanos", "nanosecond", "nanoseconds");
    unit(Duration.ofNanos(1000), "us", "µs", "micros", "microsecond", "microseconds");
    unit(Duration.ofMillis(1), "ms", "millis", "millisecond", "milliseconds");
    unit(Duration.ofSeconds(1), "s", "sec", "secs", "second", "seconds");
    unit(Duration.ofMinutes(1), "m", "min", "mins", "minute", "minutes");
    unit(Duration.ofHours(1), "h", "hr", "hrs", "hour", "hours");
    unit(Duration.ofDays(1), "d", "day", "days");
    unit(Duration.ofDays(7), "w", "week", "weeks");
    BUILT_IN.put("zero", Ttl.ZERO);
    BUILT_IN.put("test", Ttl.TEST);
    BUILT_IN.put("shortest", Ttl.SHORTEST);
    BUILT_IN.put("shorter", Ttl.SHORTER);
    BUILT_IN.put("short", Ttl.SHORT);
    BUILT_IN.put("long", Ttl.LONG);
    BUILT_IN.put("longer", Ttl.LONGER);
    BUILT_IN.put("longest", Ttl.LONGEST);
    BUILT_IN.put("too-long", Ttl.TOO_LONG);
    BUILT_IN.put("forever", Ttl.FOREVER);
  }

  private final Map<String, Ttl> tiers = new LinkedHashMap<>(BUILT_IN);

  /** A setting that names a wrong tier repeats the tier's error, which is then reported once. */
  private final Map<String, InvalidSettingException> wrongTiers = new HashMap<>();

  /**
   * The application's tiers may be durations or built-in tiers, but not each other.
   *
   * @param ownTiers the candidates for each, the one that wins first
   */
  DurationParser(
      Map<String, List<RawProperty>> ownTiers,
      UnaryOperator<RawProperty> placeholders,
      SettingProblems problems) {
    Map<String, Ttl> own = new LinkedHashMap<>();
    ownTiers.forEach(
        (name, candidates) -> {
          for (RawProperty written : candidates) {
            try {
              own.put(name, ownTier(name, placeholders.apply(written)));
              return;
            } catch (InvalidSettingException mistake) {
              problems.add(mistake, written.tolerated());
              if (!written.tolerated()) {
                wrongTiers.put(Spelling.plain(name), mistake);
                return;
              }
            }
          }
        });
    tiers.putAll(own);
  }

  private Ttl ownTier(String name, RawProperty written) {
    if (tier(name).isPresent() || name.isEmpty() || !Character.isLetter(name.codePointAt(0))) {
      throw written.refuse(
          "a tier cannot have this name",
          "Choose a name that starts with a letter and is not a built-in tier's.");
    }
    return ttl(written);
  }

  public static List<String> builtInTiers() {
    return List.copyOf(BUILT_IN.keySet());
  }

  private static void unit(Duration length, String... names) {
    Stream.of(names).forEach(name -> UNITS.put(name, length));
  }

  public Ttl ttl(RawProperty written) {
    String text = written.text().toLowerCase(Locale.ROOT);
    if (text.matches("-\\s*[\\dp].*|p.*[pdthm]-\\d.*|p-\\d.*")) {
      throw written.refuse(
          "it is negative", "Write a length such as 10m, or forever for no expiry.");
    }
    if (text.length() <= MAX_LENGTH && NUMBER.matcher(text).matches()) {
      if (new BigDecimal(text).signum() == 0) {
        return Ttl.ZERO;
      }
      throw written.refuse(
          "it has no unit",
          "Write "
              + text
              + "s for seconds, or "
              + text
              + "ms, "
              + text
              + "m, "
              + text
              + "h or "
              + text
              + "d.");
    }
    return tier(text)
        .or(() -> text.length() > MAX_LENGTH ? Optional.empty() : terms(text).or(() -> iso(text)))
        .or(() -> Optional.of(Ttl.FOREVER).filter(unused -> FOREVER.contains(Spelling.plain(text))))
        .orElseThrow(() -> wrongTiers.getOrDefault(Spelling.plain(text), unreadable(written)));
  }

  private InvalidSettingException unreadable(RawProperty written) {
    return written.refuse(
        "it is neither a duration nor a tier",
        "Write a duration such as 10m, 1h30m, PT10M or 10 minutes, or one of these tiers: "
            + String.join(", ", tiers.keySet())
            + ".");
  }

  /** For a length that makes no sense at zero. */
  public Ttl atLeast(Duration minimum, RawProperty written) {
    Ttl length = ttl(written);
    if (length.compareTo(Ttl.of(minimum)) < 0) {
      throw written.refuse(
          "it is too short", "Write at least " + minimum.toMillis() + "ms, or remove the setting.");
    }
    return length;
  }

  private Optional<Ttl> tier(String name) {
    return tiers.entrySet().stream()
        .filter(tier -> Spelling.plain(tier.getKey()).equals(Spelling.plain(name)))
        .map(Map.Entry::getValue)
        .findFirst();
  }

  private static Optional<Ttl> terms(String text) {
    BigDecimal nanos = BigDecimal.ZERO;
    int end = 0;
    for (Matcher term = TERM.matcher(text); term.find(); end = term.end()) {
      Duration unit = UNITS.get(term.group(2));
      if (unit == null || Decimals.isAmbiguous(term.group(1))) {
        return Optional.empty();
      }
      nanos = nanos.add(new BigDecimal(term.group(1)).multiply(BigDecimal.valueOf(unit.toNanos())));
    }
    long saturated = nanos.min(BigDecimal.valueOf(Long.MAX_VALUE)).longValue();
    return end > 0 && end == text.length()
        ? Optional.of(Ttl.of(Duration.ofNanos(saturated)))
        : Optional.empty();
  }

  private static Optional<Ttl> iso(String text) {
    try {
      return Optional.of(Duration.parse(text)).filter(length -> !length.isNegative()).map(Ttl::of);
    } catch (DateTimeParseException e) {
      return Optional.empty();
    }
  }
}
