package io.expiringcache.spring.internal.settings;

import io.expiringcache.Ttl;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The kinds of value that settings have. */
final class ValueTypes {
  static final ValueType<Boolean> BOOLEAN = ValueType.of(Boolean.class, RawProperty::asBoolean);
  static final ValueType<String> TEXT = ValueType.of(String.class, RawProperty::asText);
  static final ValueType<Double> SHARE = ValueType.of(Double.class, RawProperty::asShare);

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
    return ValueType.<E>of(type, written -> written.asOneOf(type))
        .shownAs(choice -> choice.name().toLowerCase(Locale.ROOT).replace('_', '-'));
  }

  static long entryLimit(RawProperty written) {
    return Stream.of("unbounded", "unlimited", "nolimit", "infinite", "infinity")
            .anyMatch(written::is)
        ? Long.MAX_VALUE
        : written.asCount(Long.MAX_VALUE, ", or unbounded. To cache nothing, set the ttl to 0");
  }
}
