package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.stores.RealValues.Sample;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The resources hold what the released commits wrote, one record on each line. */
class ReleasedRecordsTest {
  private static List<String> lines(String resource) throws IOException {
    try (InputStream file = ReleasedRecordsTest.class.getResourceAsStream(resource)) {
      return new String(file.readAllBytes(), StandardCharsets.UTF_8).lines().toList();
    }
  }

  @Test
  void plainDataStillOpensAndIsWrittenAsItWas() throws IOException {
    List<String> records = lines("/release-5514c27/format-1-plain.txt");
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

  /**
   * Each line is the name of one of the {@link RealValues}, and its record in Base64. Left out are
   * those whose serialized form changes with Spring or the JDK: Spring's classes, exceptions,
   * synchronized lists, and time zones, which carry their rules with them.
   */
  @ParameterizedTest
  @CsvSource({"real-values.txt, false", "real-values-with-secret.txt, true"})
  void theSecondReleasesValuesStillOpen(String file, boolean secret) throws IOException {
    Map<String, Sample> samples = new HashMap<>();
    RealValues.all().forEach(sample -> samples.putIfAbsent(sample.name(), sample));
    assertThat(lines("/release-e1efde0/" + file))
        .hasSizeGreaterThan(80)
        .allSatisfy(
            line -> {
              String[] parts = line.split(" \\| ", 2);
              Sample sample = samples.get(parts[0]);
              Object value =
                  Route.read(
                      secret ? Route.WITH_SECRET : Samples.CODEC,
                      Base64.getDecoder().decode(parts[1]));
              assertThat(sample.seen().apply(value)).isEqualTo(sample.seen().apply(sample.value()));
            });
  }

  /** So the test of those values fails if one of these classes is renamed, moved or changed. */
  @Test
  void theSecondReleasesValuesNameEverySubstitute() throws IOException {
    String records =
        lines("/release-e1efde0/real-values.txt").stream()
            .map(line -> Base64.getDecoder().decode(line.split(" \\| ", 2)[1]))
            .map(record -> new String(record, StandardCharsets.ISO_8859_1))
            .collect(Collectors.joining());
    assertThat(List.of("Adapted", "Constant", "Fields", "Customized", "Url"))
        .allMatch(
            name -> records.contains("io.expiringcache.stores.internal.codec.Substitute$" + name));
  }

  @Test
  void theKindsThatCameBackWrongAreMisses() throws IOException {
    JsonCodec codec =
        JsonCodec.builder()
            .allowPackage("io.expiringcache.stores")
            .allowPackage("com.google")
            .build();
    assertThat(lines("/release-5514c27/format-1-wrong.txt"))
        .hasSizeGreaterThan(5)
        .allSatisfy(
            record ->
                assertThatThrownBy(() -> Route.read(codec, record.getBytes(StandardCharsets.UTF_8)))
                    .hasMessageContaining("its class has changed"));
  }
}
