package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.code_intelligence.jazzer.junit.FuzzTest;
import io.expiringcache.Ttl;
import io.expiringcache.internal.memory.KeyParts;
import io.expiringcache.stores.internal.codec.KeyCodec;
import io.expiringcache.stores.internal.codec.RecordCodec;
import java.util.stream.Stream;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * In an ordinary build these run on their seeds only. docs/contributing.md has the command to fuzz.
 */
class ParserFuzzTest {
  private static final KeyCodec KEYS = new KeyCodec(Samples.CODEC.values.json);
  private static final KeyParts<Object> PARTS = new KeyParts<>(any -> null);

  static Stream<byte[]> records() {
    return Samples.values().stream()
        .map(
            value ->
                RecordCodec.write(
                    Samples.CODEC.values, new RecordCodec.Content(value, 1, Ttl.TEST), ""));
  }

  /** No Error, no hang, and nothing but allowed classes, whatever the bytes. */
  @MethodSource("records")
  @FuzzTest(maxDuration = "30s")
  void record(byte[] bytes) {
    Object value;
    try {
      value = RecordCodec.read(Samples.CODEC.values, bytes, "").value();
    } catch (RuntimeException unreadable) {
      return;
    }
    assertThat(value.getClass().getPackageName())
        .matches("java\\..*|io\\.expiringcache(\\.stores.*)?");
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
