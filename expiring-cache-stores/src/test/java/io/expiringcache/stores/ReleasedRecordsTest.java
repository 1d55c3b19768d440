package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The resources hold what version 0.1.0 wrote, one record on each line. */
class ReleasedRecordsTest {
  private static List<String> lines(String resource) throws IOException {
    try (InputStream file = ReleasedRecordsTest.class.getResourceAsStream(resource)) {
      return new String(file.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    }
  }

  @Test
  void plainDataStillOpensAndIsWrittenAsItWas() throws IOException {
    List<String> records = lines("/format-1-plain.txt");
    List<?> values = Samples.values();
    assertThat(records).hasSameSizeAs(values);
    for (int i = 0; i < records.size(); i++) {
      byte[] released = records.get(i).getBytes(StandardCharsets.UTF_8);
      byte[] written = Route.write(Samples.CODEC, values.get(i));
      assertThat(Route.read(Samples.CODEC, released)).isEqualTo(values.get(i));
      // The order of these collections differs from one JVM to the next.
      if (records.get(i).matches(".*\"(setOf|setOfMany|mapOfMany)\".*")) {
        Arrays.sort(released);
        Arrays.sort(written);
      }
      assertThat(written).as(records.get(i)).isEqualTo(released);
    }
  }

  @Test
  void theKindsThatCameBackWrongAreMisses() throws IOException {
    JsonCodec codec =
        JsonCodec.builder()
            .allowPackage("io.expiringcache.stores")
            .allowPackage("com.google")
            .build();
    assertThat(lines("/format-1-wrong.txt"))
        .hasSizeGreaterThan(5)
        .allSatisfy(
            record ->
                assertThatThrownBy(() -> Route.read(codec, record.getBytes(StandardCharsets.UTF_8)))
                    .hasMessageContaining("its class has changed"));
  }
}
