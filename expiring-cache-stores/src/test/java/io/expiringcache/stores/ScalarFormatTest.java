package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.stores.internal.codec.keys.KeyCodec;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.time.LocalDateTime;
import java.time.MonthDay;
import java.time.Period;
import java.time.Year;
import java.time.YearMonth;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Without databind, simple values still have the text that it gave them in the first release. */
class ScalarFormatTest {
  private static final JsonCodec WITH_DATABIND =
      JsonCodec.builder().customize(mapper -> {}).build();

  private static String text(JsonCodec codec, Object value) {
    return new KeyCodec(codec.values.json).prefix(List.of(List.of(value)));
  }

  private static Stream<Object> values(Random random) {
    LocalDateTime time =
        LocalDateTime.ofEpochSecond(
            random.nextLong(-1L << 40, 1L << 40) >> random.nextInt(20),
            List.of(0, 100_000_000, 120_000, 1).get(random.nextInt(4)),
            ZoneOffset.UTC);
    time = random.nextBoolean() ? time.withSecond(0) : time;
    ZoneOffset offset = ZoneOffset.ofTotalSeconds(random.nextInt(-3, 3) * 1815);
    double number = Double.longBitsToDouble(random.nextLong());
    return Stream.of(
        time,
        time.toLocalDate(),
        time.toLocalTime(),
        time.toInstant(offset),
        time.atOffset(offset),
        time.atOffset(offset).toOffsetTime(),
        time.atZone(offset),
        time.atZone(ZoneId.of("Europe/Paris")),
        Year.from(time),
        YearMonth.from(time),
        MonthDay.from(time),
        offset,
        Duration.ofSeconds(random.nextInt(), time.getNano()),
        Period.ofDays(random.nextInt()),
        number,
        (float) number,
        (char) random.nextInt(0xD000),
        (byte) random.nextInt(),
        new BigDecimal(BigInteger.valueOf(random.nextLong()), random.nextInt(-30, 30)),
        new UUID(random.nextLong(), random.nextLong()),
        random.ints(random.nextInt(12)).toArray(),
        new float[] {(float) number, Float.NaN},
        new short[] {1},
        new boolean[] {true},
        Long.toString(random.nextLong()).repeat(9).getBytes(StandardCharsets.UTF_8));
  }

  @Test
  void scalarsAreWrittenAlikeWithAndWithoutDatabindAndReadBack() {
    Random random = new Random(1);
    Stream.concat(
            Stream.of(
                Double.NaN,
                Float.NEGATIVE_INFINITY,
                -0.0,
                new char[] {'a'},
                "\u00e9\n\uD83D\uDE00",
                URI.create("")),
            Stream.generate(() -> values(random)).limit(200).flatMap(each -> each))
        .forEach(
            value -> {
              String text = text(Samples.CODEC, value);
              assertThat(text).isEqualTo(text(WITH_DATABIND, value));
              List<?> parsed = (List<?>) new KeyCodec(Samples.CODEC.values.json).parse(text);
              assertThat(parsed.get(0)).isEqualTo(value);
            });
  }
}
