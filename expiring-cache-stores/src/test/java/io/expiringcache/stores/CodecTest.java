package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.CacheKey;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.memory.KeyParts;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.keys.KeyCodec;
import io.expiringcache.stores.internal.codec.records.RecordCodec;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.LocalDateTime;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Date;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.core.JsonParser;
import tools.jackson.databind.DeserializationContext;
import tools.jackson.databind.deser.std.StdDeserializer;
import tools.jackson.databind.ext.javatime.ser.LocalDateTimeSerializer;
import tools.jackson.databind.module.SimpleModule;
import tools.jackson.databind.ser.std.ToStringSerializer;

class CodecTest {
  private static final KeyCodec KEYS = new KeyCodec(Samples.CODEC.values.json);

  private static byte[] write(JsonCodec codec, Object value) {
    return RecordCodec.write(
        codec.values, new RecordCodec.Content(value, 5, Ttl.TEST), StoreBinding.DISK, "");
  }

  private static Object roundTrip(JsonCodec codec, Object value) {
    return RecordCodec.read(codec.values, write(codec, value), StoreBinding.DISK, "").value();
  }

  private static Object read(String json) {
    return RecordCodec.read(
            Samples.CODEC.values,
            ("{\"format\":1,\"saved\":5,\"ttl\":1,\"value\":" + json + "}")
                .getBytes(StandardCharsets.UTF_8),
            StoreBinding.DISK,
            "")
        .value();
  }

  private static String text(Object key) {
    return KEYS.text(key, new KeyParts<>(any -> null)::of);
  }

  @Test
  void everySampleComesBackEqualAndOfItsClass() {
    assertThat(Samples.values())
        .allSatisfy(
            value ->
                assertThat(roundTrip(Samples.CODEC, value)).isEqualTo(value).hasSameClassAs(value));
  }

  @Provide
  Arbitrary<Object> trees() {
    Arbitrary<Object> leaves =
        Arbitraries.oneOf(
            Arbitraries.strings().ofMaxLength(6),
            Arbitraries.strings().withChars("1L-:%~='3A").ofMaxLength(3),
            Arbitraries.integers(),
            Arbitraries.longs(),
            Arbitraries.bytes(),
            Arbitraries.floats(),
            Arbitraries.doubles(),
            Arbitraries.bigDecimals(),
            Arbitraries.of(Samples.Colour.class));
    return Arbitraries.recursive(
        () -> leaves,
        inner ->
            Arbitraries.<Object>oneOf(
                leaves,
                inner.list().ofMaxSize(3),
                inner.set().ofMaxSize(3),
                Arbitraries.maps(inner, inner).ofMaxSize(2),
                inner.list().ofMaxSize(3).map(parts -> CacheKey.of(parts.toArray())),
                inner.map(extra -> new Samples.Item(1, "a", null, extra, null))),
        0,
        2);
  }

  @Property(seed = "1", tries = 500)
  void generatedValuesAndKeysComeBackEqual(@ForAll("trees") Object value) {
    assertThat(roundTrip(Samples.CODEC, value)).isEqualTo(value);
    assertThat(KEYS.parse(text(value))).isEqualTo(value);
  }

  @Test
  void keysAreReadableAndDifferAsInMemory() {
    assertThat(
            Stream.of(
                    1,
                    1L,
                    "1",
                    "a:b",
                    "",
                    "\uD800",
                    CacheKey.of("a", "b"),
                    List.of("a", "b"),
                    CacheKey.of(),
                    Samples.Colour.GREEN)
                .map(CodecTest::text))
        .containsExactly(
            "1",
            "1L",
            "'1",
            "a%3Ab",
            "'",
            "%uD800",
            "a:b:=CacheKey",
            "a:b:=list",
            "=CacheKey",
            "~[\"io.expiringcache.stores.Samples$Colour\",\"GREEN\"]");
  }

  static class User {
    int id;
    String note;
    transient String secret;

    User(int id, String note, String secret) {
      this.id = id;
      this.note = note;
      this.secret = secret;
    }

    @Override
    public boolean equals(Object other) {
      return other instanceof User user && id == user.id && Objects.equals(secret, user.secret);
    }

    @Override
    public int hashCode() {
      return id;
    }

    @Override
    public String toString() {
      return id + "/" + secret;
    }
  }

  @Test
  void equalKeysHaveOneText() {
    assertThat(text(new LinkedHashSet<>(List.of(1, 2))))
        .isEqualTo(text(new LinkedHashSet<>(List.of(2, 1))));
    assertThat(text(CacheKey.of(List.of(1))))
        .isEqualTo(text(CacheKey.of(new ArrayList<>(List.of(1)))));
    assertThat(text(new User(1, "a", null)))
        .isEqualTo(text(new User(1, "b", null)))
        .isNotEqualTo(text(new User(2, "a", null)));
  }

  @Test
  void anObjectWithoutEqualsIsAValueButNoKey() {
    assertThat(((Samples.Base) roundTrip(Samples.CODEC, new Samples.Base(7L))).id).isEqualTo(7);
    assertThatThrownBy(() -> text(new Samples.Base(7L)))
        .hasMessageContainingAll("Samples$Base", "equals");
  }

  static Stream<Arguments> unstorable() {
    return Stream.of(
        Arguments.of(
            List.of(new ManualTicker()), "Add io.expiringcache to expiring-cache.allowed-packages"),
        Arguments.of(Map.of(1, new Thread("hunter2")), "java.lang.Thread"),
        Arguments.of((Runnable) () -> {}, "lambda"),
        Arguments.of(new Guarded("hunter2"), "transient"),
        Arguments.of(new User(1, "a", "hunter2"), "come back"),
        Arguments.of(new byte[8 << 20], "over 8 MB"));
  }

  @Test
  void whatWouldNotComeBackIsRefusedByTypeWithAFix() {
    unstorable()
        .map(Arguments::get)
        .forEach(
            row ->
                assertThatThrownBy(() -> write(Samples.CODEC, row[0]))
                    .isInstanceOf(UnstorableException.class)
                    .hasMessageContaining((String) row[1])
                    .hasMessageNotContaining("hunter2"));
  }

  @Test
  void theDeepestValueThatIsWrittenCanBeRead() {
    Object nested = 1;
    for (int depth = 0; depth < 100; depth++) {
      nested = List.of(nested);
    }
    assertThat(roundTrip(Samples.CODEC, nested)).isEqualTo(nested);
  }

  @Test
  void aCustomizerCanStoreWhatFieldsCannot() {
    var module =
        new SimpleModule()
            .addSerializer(User.class, ToStringSerializer.instance)
            .addDeserializer(
                User.class,
                new StdDeserializer<>(User.class) {
                  @Override
                  public User deserialize(JsonParser parser, DeserializationContext context) {
                    return new User(
                        Integer.parseInt(parser.getString().split("/")[0]),
                        null,
                        parser.getString().split("/")[1]);
                  }
                });
    JsonCodec codec =
        JsonCodec.builder()
            .allowPackage("io.expiringcache.stores")
            .customize(mapper -> mapper.addModule(module))
            .build();
    assertThat(roundTrip(codec, List.of(new User(1, null, "s"))))
        .isEqualTo(List.of(new User(1, null, "s")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "[\"io.expiringcache.ManualTicker#\",{\"nanos\":null}]",
        "[\"ArrayList\",[[\"java.lang.Object#\",{}]]]",
        "[\"java.lang.StringBuilder#custom\",\"a\"]",
        "[\"io.expiringcache.stores.Samples$Item#custom\",{\"id\":1}]",
        "[\"io.expiringcache.storesx.Thing#\",{}]",
        "[\"io.expiringcache.stores.Gone#1\",{}]",
        "[\"io.expiringcache.stores.Samples$Base#0badf00d\",{\"id\":1}]",
        "[\"io.expiringcache.stores.Samples$Colour\",\"BLUE\"]",
        "[\"array\",[\"io.expiringcache.ManualTicker\"]]",
        "1 2",
        "null",
        "1.5",
        "[]"
      })
  void aForbiddenChangedOrDamagedRecordIsNotRead(String json) {
    assertThat(read("[\"io.expiringcache.stores.Samples$Base#\",{\"id\":1}]"))
        .isInstanceOf(Samples.Base.class);
    assertThatThrownBy(() -> read(json)).isInstanceOf(RuntimeException.class);
  }

  @Test
  void aSortedViewStaysSorted() {
    var map = new TreeMap<>(Map.of(1, "a", 2, "b"));
    for (Object view :
        List.of(
            map.headMap(2), Collections.unmodifiableSortedMap(map), Collections.emptySortedMap())) {
      assertThat(roundTrip(Samples.CODEC, view)).isEqualTo(view).isInstanceOf(NavigableMap.class);
    }
    assertThat(roundTrip(Samples.CODEC, map.navigableKeySet()))
        .isEqualTo(map.keySet())
        .isInstanceOf(NavigableSet.class);
  }

  record Link(URI uri) {}

  @Test
  void equalDatesAndUrisAreOneKey() {
    assertThat(text(new java.sql.Date(5))).isEqualTo(text(new Date(5)));
    URI loud = URI.create("HTTP://Me@Example.COM/Example.COM%2f");
    URI quiet = URI.create("http://Me@example.com/Example.COM%2F");
    assertThat(text(loud)).isEqualTo(text(quiet)).contains("Me@example.com/Example.COM");
    assertThat(text(new Link(loud))).isEqualTo(text(new Link(quiet)));
  }

  static final class Guarded {
    final transient Object lock;

    Guarded(Object lock) {
      this.lock = lock;
    }
  }

  @Test
  void aCustomizedFormatThatRoundsIsNotUsed() {
    var toTheDay =
        new SimpleModule()
            .addSerializer(
                new LocalDateTimeSerializer(DateTimeFormatter.ofPattern("yyyy-MM-dd'T'00:00")));
    JsonCodec codec = JsonCodec.builder().customize(mapper -> mapper.addModule(toTheDay)).build();

    List<LocalDateTime> value = List.of(LocalDateTime.of(2020, 1, 1, 12, 30));
    assertThat(roundTrip(codec, value)).isEqualTo(value);
  }

  @Test
  void aDoubleHasOneTextOnEveryJdk() {
    assertThat(text(2e23)).contains("2.0E23");
  }
}
