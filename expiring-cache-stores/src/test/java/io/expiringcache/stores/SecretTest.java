package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.records.CacheCodec;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import java.lang.reflect.Proxy;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class SecretTest {
  private static final String OLD = "a secret of the tests";
  private static final String NEW = "the secret that follows";

  private int unreadable;

  private static void assertUnreadable(byte[] record) {
    assertThatThrownBy(() -> Route.read(Route.WITH_SECRET, record))
        .isInstanceOf(RuntimeException.class);
  }

  @Test
  void anyChangeToAnyByteIsNoticed() {
    byte[] record = Route.write(Route.WITH_SECRET, "value");
    for (int i = 0; i < record.length; i++) {
      // In the head, this turns a digit of the saved time or the TTL into another.
      byte[] altered = record.clone();
      altered[i] ^= 1;
      assertUnreadable(altered);
      byte[] cut = Arrays.copyOf(record, i);
      assertUnreadable(cut);
      if (i > 0 && i < record.length - 1) {
        cut[i - 1] = '}';
        assertUnreadable(cut);
      }
    }
  }

  @Test
  void encryptedAndPlainRecordsDoNotMix() {
    assertUnreadable(Route.write(Samples.CODEC, "value"));
    assertUnreadable(Route.write(Samples.CODEC, new AtomicLong()));
    assertThatThrownBy(() -> Route.read(Samples.CODEC, Route.write(Route.WITH_SECRET, "value")))
        .isInstanceOf(RuntimeException.class);
  }

  @Test
  void aRecordShowsNeitherTheValueNorItsClassNorThatItRepeats() {
    for (Object value :
        List.of(new OwnClasses.Holder("card 4111"), new OwnClasses.Rebuilt("card 4111"))) {
      byte[] record = Route.write(Route.WITH_SECRET, value);
      assertThat(new String(record, StandardCharsets.ISO_8859_1))
          .doesNotContain("card 4111", "OwnClasses", OLD);
      assertThat(Route.write(Route.WITH_SECRET, value)).isNotEqualTo(record);
    }
  }

  /** A store's own checksum would notice first, so these go straight to a cache's codec. */
  private CacheCodec<Object, Object> codecOf(String name, String version) {
    return codecOf(StoreBinding.DISK, name, version);
  }

  private CacheCodec<Object, Object> codecOf(StoreBinding store, String name, String version) {
    Object context =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {StoreContext.class},
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "name" -> name;
                  case "version" -> version;
                  case "ticker" -> new ManualTicker();
                  case "recordUnreadable" -> ++unreadable;
                  default -> throw new UnsupportedOperationException(method.getName());
                });
    @SuppressWarnings("unchecked") // It takes any key.
    StoreContext<Object> cache = (StoreContext<Object>) context;
    return new CacheCodec<>(Route.WITH_SECRET.values, store, cache, 0);
  }

  @Test
  void aMovedRecordIsACountedMiss() {
    byte[] record =
        codecOf("a", "1")
            .record("key", "value", 0, Ttl.TEST, TaggedRecord.of(Tags.none(), 0), 1000);
    assertThat(codecOf("a", "1").found("key", record).value()).isEqualTo("value");
    assertThat(codecOf("a", "1").found("other", record)).isNull();
    assertThat(codecOf("b", "1").found("key", record)).isNull();
    assertThat(codecOf("a", "2").found("key", record)).isNull();
    assertThat(codecOf("a:1", "").found("key", record)).isNull();
    assertThat(unreadable).isEqualTo(4);
  }

  @Test
  void aRecordOpensOnlyInTheStoreThatItWasWrittenFor() {
    List<StoreBinding> stores =
        List.of(StoreBinding.DISK, StoreBinding.redis("disk"), StoreBinding.redis("shop::"));
    for (StoreBinding writer : stores) {
      byte[] record =
          codecOf(writer, "a", "1")
              .record("key", "value", 0, Ttl.TEST, TaggedRecord.of(Tags.none(), 0), 1000);

      assertThat(stores)
          .filteredOn(reader -> codecOf(reader, "a", "1").found("key", record) != null)
          .containsExactly(writer);
    }
    assertThat(unreadable).isEqualTo(6);
  }

  @Test
  void theFirstSecretWritesAndAnyReads() {
    JsonCodec both = JsonCodec.builder().secret(NEW).secret(OLD).build();
    JsonCodec onlyNew = JsonCodec.builder().secret(NEW).build();
    assertThat(Route.read(both, Route.write(Route.WITH_SECRET, "a"))).isEqualTo("a");
    assertThat(Route.read(onlyNew, Route.write(both, "a"))).isEqualTo("a");
    assertUnreadable(Route.write(both, "a"));
  }

  @Test
  void aShortSecretIsRefusedAndNotShown() {
    assertThatThrownBy(() -> JsonCodec.builder().secret("fifteen letters"))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("16")
        .hasMessageNotContaining("fifteen");
  }
}
