package io.expiringcache.stores.internal.codec;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import java.lang.invoke.MethodType;
import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.MonthDay;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Currency;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.JsonGenerator;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;

/**
 * The JDK's simple values as JSON, with Jackson's streaming API alone. Each has the text that
 * Jackson's databind gives it, which is part of the stored format.
 */
public final class Scalars {
  private static final IdentityHashMap<Class<?>, Form<?>> FORMS = new IdentityHashMap<>();

  static {
    add(String.class, JsonGenerator::writeString, Scalars::text);
    add(Boolean.class, JsonGenerator::writeBoolean, JsonParser::getBooleanValue);
    add(Byte.class, (out, value) -> out.writeNumber(value.intValue()), JsonParser::getByteValue);
    add(Short.class, (out, value) -> out.writeNumber(value.intValue()), JsonParser::getShortValue);
    add(Integer.class, JsonGenerator::writeNumber, JsonParser::getIntValue);
    add(Long.class, JsonGenerator::writeNumber, JsonParser::getLongValue);
    // A value that is not finite is quoted.
    add(Float.class, JsonGenerator::writeNumber, in -> Float.valueOf(number(in)));
    add(Double.class, JsonGenerator::writeNumber, in -> Double.valueOf(number(in)));
    add(BigInteger.class, JsonGenerator::writeNumber, JsonParser::getBigIntegerValue);
    add(BigDecimal.class, JsonGenerator::writeNumber, JsonParser::getDecimalValue);
    add(
        Year.class,
        (out, year) -> out.writeNumber(year.getValue()),
        in -> Year.of(in.getIntValue()));
    add(byte[].class, JsonGenerator::writeBinary, JsonParser::getBinaryValue);
    asText(Character.class, Object::toString, Scalars::onlyCharacter);
    asText(char[].class, String::new, String::toCharArray);
    asText(UUID.class, Object::toString, UUID::fromString);
    asText(URI.class, Object::toString, URI::create);
    asText(Currency.class, Object::toString, Currency::getInstance);
    asText(Instant.class, Object::toString, Instant::parse);
    asText(Duration.class, Object::toString, Duration::parse);
    asText(Period.class, Object::toString, Period::parse);
    asText(LocalDate.class, Object::toString, LocalDate::parse);
    asText(OffsetTime.class, Object::toString, OffsetTime::parse);
    asText(MonthDay.class, Object::toString, MonthDay::parse);
    asText(ZoneOffset.class, Object::toString, ZoneOffset::of);
    asText(
        YearMonth.class,
        Object::toString,
        text -> YearMonth.parse(text, DateTimeFormatter.ofPattern("u-MM", Locale.ROOT)));
    asText(LocalTime.class, DateTimeFormatter.ISO_LOCAL_TIME::format, LocalTime::parse);
    asText(
        LocalDateTime.class, DateTimeFormatter.ISO_LOCAL_DATE_TIME::format, LocalDateTime::parse);
    asText(
        OffsetDateTime.class,
        DateTimeFormatter.ISO_OFFSET_DATE_TIME::format,
        OffsetDateTime::parse);
    asText(
        ZonedDateTime.class, DateTimeFormatter.ISO_ZONED_DATE_TIME::format, ZonedDateTime::parse);
    Stream.of(
            short[].class,
            int[].class,
            long[].class,
            float[].class,
            double[].class,
            boolean[].class)
        .forEach(Scalars::addArray);
  }

  static {
    for (Class<?> boxed : List.copyOf(FORMS.keySet())) {
      FORMS.put(MethodType.methodType(boxed).unwrap().returnType(), FORMS.get(boxed));
    }
  }

  private Scalars() {}

  private record Form<T>(
      Class<T> type, BiConsumer<JsonGenerator, T> writer, Function<JsonParser, T> reader) {
    void write(JsonGenerator out, Object value) {
      writer.accept(out, type.cast(value));
    }
  }

  private static <T> void add(
      Class<T> type, BiConsumer<JsonGenerator, T> writer, Function<JsonParser, T> reader) {
    FORMS.put(type, new Form<>(type, writer, reader));
  }

  private static <T> void asText(Class<T> type, Function<T, String> to, Function<String, T> from) {
    add(type, (out, value) -> out.writeString(to.apply(value)), in -> from.apply(text(in)));
  }

  private static <T> void addArray(Class<T> type) {
    add(
        type,
        (out, array) -> {
          out.writeStartArray();
          for (int i = 0; i < Array.getLength(array); i++) {
            write(out, Array.get(array, i));
          }
          out.writeEndArray();
        },
        in -> type.cast(readArray(in, type.getComponentType())));
  }

  private static Object readArray(JsonParser in, Class<?> component) {
    Checks.that(in.currentToken() == JsonToken.START_ARRAY, "An array was expected");
    Object array = Array.newInstance(component, 0);
    int length = 0;
    while (in.nextToken() != JsonToken.END_ARRAY) {
      if (length == Array.getLength(array)) {
        array = resized(array, 2 * length + 8);
      }
      Array.set(array, length++, read(in, component));
    }
    return resized(array, length);
  }

  @SuppressWarnings("SuspiciousSystemArraycopy") // Both are arrays of one primitive type.
  private static Object resized(Object array, int length) {
    Object copy = Array.newInstance(array.getClass().getComponentType(), length);
    System.arraycopy(array, 0, copy, 0, Math.min(length, Array.getLength(array)));
    return copy;
  }

  private static String text(JsonParser in) {
    Checks.that(in.currentToken() == JsonToken.VALUE_STRING, "A string was expected");
    return in.getString();
  }

  private static String number(JsonParser in) {
    return in.currentToken().isNumeric() ? in.getString() : text(in);
  }

  private static Character onlyCharacter(String text) {
    Checks.that(text.length() == 1, "One character was expected");
    return text.charAt(0);
  }

  static Stream<Class<?>> types() {
    return FORMS.keySet().stream().filter(type -> !type.isPrimitive());
  }

  public static boolean isScalar(Class<?> type) {
    return type == String.class || (!type.isPrimitive() && FORMS.containsKey(type));
  }

  /** A field of such a type can hold no other, so its value needs no name beside it. */
  public static boolean isExact(Class<?> declared) {
    return declared.isPrimitive()
        || (Modifier.isFinal(declared.getModifiers()) && isScalar(declared));
  }

  public static void write(JsonGenerator out, @Nullable Object value) {
    if (value == null) {
      out.writeNull();
    } else if (value instanceof String text) {
      out.writeString(text);
    } else {
      requireNonNull(FORMS.get(value.getClass())).write(out, value);
    }
  }

  /** Starts on the value's first token, and ends on its last. The type may be a primitive. */
  public static Object read(JsonParser in, Class<?> type) {
    return requireNonNull(FORMS.get(type)).reader.apply(in);
  }
}
