package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.ImmutableList;
import com.google.protobuf.Timestamp;
import io.expiringcache.stores.RealValues.Sample;
import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.File;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.data.domain.PageImpl;

class RealValuesTest {
  /** Java serialization cannot store these either. */
  private static final Set<String> NEVER =
      Set.of(
          "Window",
          "names of a row",
          "view of the names of a row",
          "Guava TransformingRandomAccessList",
          "Guava union",
          "protobuf map field",
          "Kotlin ArrayDeque");

  private static final Set<String> ONLY_WITH_SECRET =
      Set.of("TreeSet with a lambda", "File", "Kotlin Regex");

  static List<Sample> samples() {
    return RealValues.all();
  }

  static boolean needsNoSetting(Sample sample) {
    return !NEVER.contains(sample.name()) && !ONLY_WITH_SECRET.contains(sample.name());
  }

  private static void check(Route route, Sample sample, boolean refused) {
    if (refused) {
      assertThatThrownBy(() -> route.carry(sample.value())).isInstanceOf(UnstorableException.class);
    } else {
      Object copy = route.carry(sample.value());
      assertThat(sample.seen().apply(copy)).isEqualTo(sample.seen().apply(sample.value()));
    }
  }

  @ParameterizedTest
  @MethodSource("samples")
  void withNoSetting(Sample sample) {
    check(Route.NO_SETTING, sample, !needsNoSetting(sample));
  }

  @ParameterizedTest
  @MethodSource("samples")
  void withASecret(Sample sample) {
    check(Route.SECRET, sample, NEVER.contains(sample.name()));
  }

  @ParameterizedTest
  @MethodSource("samples")
  void copied(Sample sample) {
    check(Route.COPIER, sample, NEVER.contains(sample.name()));
  }

  @Test
  void whatIsNeverStoredIsBeyondJavaSerializationToo() {
    List<Sample> all = samples();
    assertThat(NEVER.size() + ONLY_WITH_SECRET.size()).isLessThan(all.size() * 15 / 100);
    assertThat(all)
        .filteredOn(sample -> NEVER.contains(sample.name()))
        .hasSameSizeAs(NEVER)
        .allSatisfy(
            sample ->
                assertThatThrownBy(
                        () ->
                            new ObjectOutputStream(OutputStream.nullOutputStream())
                                .writeObject(sample.value()))
                    .isInstanceOf(IOException.class));
  }

  @Test
  void aMessageIsStoredWithoutItsMemoizedHash() {
    Timestamp hashed = Timestamp.newBuilder().setSeconds(5).build();
    byte[] before = Route.write(Samples.CODEC, hashed.toBuilder().build());
    assertThat(new HashSet<>(Set.of(hashed))).contains(hashed);
    assertThat(Route.write(Samples.CODEC, hashed)).isEqualTo(before);
  }

  @Test
  void anAdapterServesSubclasses() {
    JsonCodec codec =
        JsonCodec.builder()
            .adapt("guava", ImmutableList.class, list -> (List<?>) list, ImmutableList::copyOf)
            .build();
    for (List<Integer> list : List.of(ImmutableList.of(1), ImmutableList.of(1, 2))) {
      byte[] record = Route.write(codec, list);
      assertThat(new String(record, StandardCharsets.UTF_8)).contains("[\"guava\",[1");
      assertThat(Route.read(codec, record)).isInstanceOf(ImmutableList.class).isEqualTo(list);
    }
  }

  @Test
  void anAdaptedClassNeedsNoPackageInsideASerializedValue() {
    JsonCodec codec =
        JsonCodec.builder()
            .adapt(
                "file",
                File.class,
                file -> List.of(file.getPath()),
                parts -> new File((String) parts.get(0)))
            .build();
    Object value = new PageImpl<>(List.of(new File("a")));
    assertThat(Route.read(codec, Route.write(codec, value))).isEqualTo(value);
  }
}
