package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.expiringcache.internal.memory.KeyParts;
import io.expiringcache.stores.internal.codec.keys.KeyCodec;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * In an ordinary build these run on their seeds only. docs/contributing.md has the command to fuzz.
 */
class ParserFuzzTest {
  private static final String ALLOWED =
      "\\[.*|(java|javax\\.xml|sun\\.(util|nio)|com\\.sun\\..*\\.datatype|io\\.expiringcache|org\\.springframework|com\\.google|kotlin|(tools|com\\.fasterxml)\\.jackson)\\..*";
  private static final KeyCodec KEYS = new KeyCodec(Samples.CODEC.values.json);
  private static final KeyParts<Object> PARTS = new KeyParts<>(any -> null);

  static Stream<byte[]> records() {
    List<byte[]> seeds = new ArrayList<>();
    Samples.values().forEach(value -> seeds.add(Route.write(Samples.CODEC, value)));
    RealValues.all().stream()
        .filter(sample -> RealValuesTest.needsNoSetting(sample))
        .forEach(sample -> seeds.add(Route.write(Samples.CODEC, sample.value())));
    seeds.add(Route.write(Route.WITH_SECRET, "sealed"));
    return seeds.stream();
  }

  /** No hang, and no Error but those that a store counts as a miss, whatever the bytes. */
  @MethodSource("records")
  @FuzzTest(maxDuration = "30s")
  void record(byte[] bytes) {
    read(Route.WITH_SECRET, bytes).ifPresent(value -> assertThat(value).isEqualTo("sealed"));
    read(Samples.CODEC, bytes)
        .ifPresent(value -> assertThat(value.getClass().getName()).matches(ALLOWED));
  }

  private static Optional<Object> read(JsonCodec codec, byte[] bytes) {
    try {
      return Optional.of(Route.read(codec, bytes));
    } catch (RuntimeException | LinkageError | AssertionError unreadable) {
      return Optional.empty();
    }
  }

  @ValueSource(strings = {"1L:a%3A:=CacheKey", "~[\"Float\",1.0]", "'1", "~[\"set\",[1,2]]:=list"})
  @FuzzTest(maxDuration = "30s")
  void key(String text) {
    if (text != null && text.length() < 300) {
      assertThat(KEYS.parse(KEYS.text(text, PARTS::of))).isEqualTo(text);
      assertThat(catchThrowable(() -> KEYS.parse(text)))
          .satisfiesAnyOf(
              thrown -> assertThat(thrown).isNull(),
              thrown -> assertThat(thrown).isInstanceOf(RuntimeException.class));
    }
  }
}
