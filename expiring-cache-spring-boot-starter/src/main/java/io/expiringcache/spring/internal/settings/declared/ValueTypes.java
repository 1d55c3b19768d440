package io.expiringcache.spring.internal.settings.declared;

import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.DurationParser;
import io.expiringcache.spring.internal.settings.ExceptionNames;
import io.expiringcache.spring.internal.settings.RawProperty;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The kinds of value that settings have. */
public final class ValueTypes {
  static final ValueType<Boolean> BOOLEAN = ValueType.of(Boolean.class, RawProperty::asBoolean);
  static final ValueType<String> TEXT = ValueType.of(String.class, ValueTypes::text);
  static final ValueType<Double> SHARE = ValueType.of(Double.class, ValueTypes::share);

  /** For a value that may be refused later, when it is used. */
  static final ValueType<RawProperty> AS_WRITTEN =
      ValueType.<RawProperty>of(String.class, written -> written).shownAs(RawProperty::text);

  static final ValueType<Ttl> DURATION =
      ValueType.<Ttl>withDurations(String.class, (written, durations) -> durations.ttl(written))
          .suggesting(DurationParser.builtInTiers());

  static final ValueType<Long> ENTRY_LIMIT =
      ValueType.<Long>of(String.class, ValueTypes::entryLimit)
          .shownAs(limit -> limit == Long.MAX_VALUE ? "unbounded" : limit)
          .suggesting(List.of("unbounded"));

  static final ValueType<ExceptionNames> EXCEPTIONS = ValueType.list(ExceptionNames::parse);

  private ValueTypes() {}

  static ValueType<Ttl> durationOfAtLeast(Duration minimum) {
    return ValueType.withDurations(
        String.class, (written, durations) -> durations.atLeast(minimum, written));
  }

  static ValueType<Integer> countUpTo(int max) {
    return ValueType.of(Integer.class, written -> (int) written.asCount(max, ""));
  }

  static <E extends Enum<E>> ValueType<E> oneOf(Class<E> type) {
    return ValueType.<E>of(type, written -> choice(written, type))
        .shownAs(choice -> choice.name().toLowerCase(Locale.ROOT).replace('_', '-'));
  }

  private static String text(RawProperty written) {
    if (written.text().isEmpty()) {
      throw written.refuse("it is empty", "Write a value, or remove the setting.");
    }
    return written.text();
  }

  private static double share(RawProperty written) {
    boolean percent = written.text().endsWith("%");
    String fix = "Write a fraction from 0 to 1, such as 0.25.";
    try {
      double share =
          new BigDecimal(written.text().replaceAll("\\s*%$", "")).doubleValue()
              / (percent ? 100 : 1);
      if (share < 0 || share > 1) {
        throw written.refuse("it is out of range", fix);
      }
      return share;
    } catch (NumberFormatException e) {
      throw written.refuse("it is not a number", fix);
    }
  }

  private static <E extends Enum<E>> E choice(RawProperty written, Class<E> type) {
    List<E> choices = List.of(type.getEnumConstants());
    for (E choice : choices) {
      if (written.is(Spelling.plain(choice.name()))) {
        return choice;
      }
    }
    String names = choices.stream().map(Enum::name).collect(Collectors.joining(", "));
    throw written.refuse(
        "there is no such choice", "Write one of: " + names.toLowerCase(Locale.ROOT) + ".");
  }

  public static long entryLimit(RawProperty written) {
    return Stream.of("unbounded", "unlimited", "nolimit", "infinite", "infinity")
            .anyMatch(written::is)
        ? Long.MAX_VALUE
        : written.asCount(Long.MAX_VALUE, ", or unbounded. To cache nothing, set the ttl to 0");
  }
}
