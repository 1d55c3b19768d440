package io.expiringcache.stores.internal.codec.serial;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.bytes.LimitedBytes;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import io.expiringcache.stores.internal.codec.records.RecordCodec;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each limit from both sides, with values that are harmless even if the limit is gone. */
class RecordLimitsTest {
  private static void assertRead(byte[] record) {
    assertThatNoException().isThrownBy(() -> Forgery.read(record));
  }

  private static void assertPastALimit(byte[] record) {
    assertThatThrownBy(() -> Forgery.read(record)).hasStackTraceContaining("past a limit on");
  }

  private static Object nested(int levels, BinaryOperator<Object> pair) {
    Object value = 1;
    for (int i = 0; i < levels; i++) {
      value = pair.apply(value, value);
    }
    return value;
  }

  static Stream<BinaryOperator<Object>> pairs() {
    return Stream.of(
        List::of,
        Map::entry,
        kotlin.Pair::new,
        (first, second) -> Map.of(1, first, 2, second),
        (first, second) -> Optional.of(List.of(first, second)),
        (first, second) -> new Object[] {first, second},
        (first, second) -> new ArrayList<>(List.of(first, second)));
  }

  /** Each level doubles the work, and nothing here asks for the hash. */
  @ParameterizedTest
  @MethodSource("pairs")
  void theWorkOfHashingIsCountedThroughEveryKindOfContainer(BinaryOperator<Object> pair) {
    assertRead(Forgery.of(nested(16, pair)));
    assertPastALimit(Forgery.of(nested(22, pair)));
  }

  record Both(Object first, Object second) {}

  static final class Entity {
    Object first;
    Object second;

    Entity(Object first, Object second) {
      this.first = first;
      this.second = second;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof Entity;
    }

    @Override
    public int hashCode() {
      return 1;
    }
  }

  /** A codec looks a class up in another way once it has written one of its objects. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void anApplicationsRecordsCountTheirFieldsAndItsEntitiesDoNot(boolean hasWritten) {
    var types =
        new AllowedTypes(
            List.of(getClass().getPackageName()), List.of(), getClass().getClassLoader());
    var codec = new ValueCodec(new JsonMapping(types, List.of()), List.of());
    if (hasWritten) {
      codec.encode(new Both(new Entity(1, 1), 1));
    }

    assertThat(
            RecordCodec.read(codec, Forgery.of(nested(22, Entity::new)), StoreBinding.DISK, "")
                .value())
        .isInstanceOf(Entity.class);
    assertThatThrownBy(
            () -> RecordCodec.read(codec, Forgery.of(nested(22, Both::new)), StoreBinding.DISK, ""))
        .hasStackTraceContaining("past a limit on");
  }

  /** A reference hashes by identity, so no single hash is past the limit. */
  private static byte[] separateHolders(int count) {
    Object costly = nested(20, List::of);
    return Forgery.of(
        IntStream.range(0, count)
            .mapToObj(i -> new AtomicReference<>(List.of(i, costly)))
            .toArray());
  }

  @Test
  void theWorkOfHashingIsAlsoLimitedForTheWholeValue() {
    assertRead(separateHolders(10));
    assertPastALimit(separateHolders(60));
  }

  @Test
  void aCollectionThatContainsItselfIsRefused() {
    List<Object> outer = new ArrayList<>();
    outer.add(new ArrayList<>(List.of(outer)));

    assertPastALimit(Forgery.of(outer));
  }

  @Test
  void depthIsLimited() {
    BinaryOperator<Object> wrap = (inner, unused) -> new Object[] {inner};

    assertRead(Forgery.of(nested(StreamLimits.MAX_DEPTH - 5, wrap)));
    assertPastALimit(Forgery.of(nested(StreamLimits.MAX_DEPTH + 1, wrap)));
  }

  record Link(Object next) {}

  @ParameterizedTest
  @CsvSource({"149, false", "99, true"})
  void recordsCanBeAsDeepAsTheManualSays(int levels, boolean inLists) {
    var types =
        new AllowedTypes(
            List.of(getClass().getPackageName()), List.of(), getClass().getClassLoader());
    var codec = new ValueCodec(new JsonMapping(types, List.of()), List.of());
    BinaryOperator<Object> link =
        (inner, unused) -> new Link(inLists ? new ArrayList<>(List.of(inner)) : inner);

    assertThat(codec.decode(codec.encode(nested(levels, link)))).isEqualTo(nested(levels, link));
    assertThatThrownBy(() -> codec.encode(nested(levels + 1, link)))
        .hasMessageContaining("past a limit on");
  }

  @Test
  void anArrayCannotBeLongerThanTheBytesOfItsRecordAllow() {
    for (Object array : List.of(new long[0x123], new double[0x123], new byte[0x123])) {
      byte[] record = Forgery.of(array);

      assertThat(Forgery.read(record)).isEqualTo(array);
      assertPastALimit(Forgery.replace(record, "\0\0\1#", "\0\0\7#"));
    }
  }

  @Test
  void aRecordOfMoreThanTheLargestSizeIsNotParsed() {
    assertThatThrownBy(() -> Forgery.read(Forgery.of(new byte[LimitedBytes.MAX_BYTES + 1000])))
        .hasMessageContaining("too large");
  }

  /** An evict could not find the entry by such tags. */
  @Test
  void aRecordWhoseTagsAreDamagedOrTooManyIsRefused() {
    List<String> many = IntStream.rangeClosed(0, 10_000).mapToObj("%022d"::formatted).toList();

    assertThat(tagsOf(many.subList(0, 10_000)).ids()).hasSize(10_000);
    for (List<String> ids : List.of(many, List.of("short"), List.of(many.get(0), ""))) {
      assertThatThrownBy(() -> tagsOf(ids)).hasMessageContaining("tags are damaged");
    }
  }

  private static Tags tagsOf(List<String> ids) {
    String record =
        "{\"format\":3,\"since\":0,\"tags\":\"" + String.join(",", ids) + "\",\"record\":{}}";
    return TaggedRecord.parse(record.getBytes(StandardCharsets.US_ASCII)).tags();
  }
}
