package io.expiringcache.spring.internal.settings.declared;

import io.expiringcache.spring.internal.settings.DurationParser;
import io.expiringcache.spring.internal.settings.RawProperty;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;

/**
 * How a kind of value is read, shown by the endpoint and offered by an IDE.
 *
 * @param ideType its type in the IDE metadata
 * @param parser is given one property or, for a list, one for each index
 * @param display gives a string, a number or a boolean, which any JSON mapper and JMX can show
 * @param suggestions words that an IDE offers, beside which other values are valid
 */
public record ValueType<T>(
    String ideType,
    BiFunction<List<RawProperty>, DurationParser, T> parser,
    Function<T, Object> display,
    List<String> suggestions) {

  private static final String LIST = "java.util.List<java.lang.String>";

  public static <T> ValueType<T> of(Class<?> ideType, Function<RawProperty, T> parser) {
    return withDurations(ideType, (written, durations) -> parser.apply(written));
  }

  static <T> ValueType<T> withDurations(
      Class<?> ideType, BiFunction<RawProperty, DurationParser, T> parser) {
    return new ValueType<>(
        ideType.getName(),
        (written, durations) -> parser.apply(written.get(0), durations),
        value -> value instanceof Number || value instanceof Boolean ? value : value.toString(),
        List.of());
  }

  static <T> ValueType<T> list(Function<List<RawProperty>, T> parser) {
    return new ValueType<>(
        LIST, (written, durations) -> parser.apply(written), Object::toString, List.of());
  }

  public boolean isList() {
    return ideType.equals(LIST);
  }

  public ValueType<T> shownAs(Function<T, Object> other) {
    return new ValueType<>(ideType, parser, other, suggestions);
  }

  ValueType<T> suggesting(List<String> words) {
    return new ValueType<>(ideType, parser, display, words);
  }

  /** Adds a check, which refuses the property if its value cannot be used. */
  ValueType<T> checkedBy(BiConsumer<T, RawProperty> check) {
    return parsedBy(
        (written, durations) -> {
          T value = parser.apply(written, durations);
          check.accept(value, written.get(0));
          return value;
        });
  }

  /** Lets a cache switch off an inherited feature by writing none, which stands for this value. */
  ValueType<T> orNone(T off) {
    return parsedBy(
            (written, durations) ->
                written.get(0).isNone() ? off : parser.apply(written, durations))
        .shownAs(value -> value.equals(off) ? "none" : display.apply(value));
  }

  private ValueType<T> parsedBy(BiFunction<List<RawProperty>, DurationParser, T> other) {
    return new ValueType<>(ideType, other, display, suggestions);
  }
}
