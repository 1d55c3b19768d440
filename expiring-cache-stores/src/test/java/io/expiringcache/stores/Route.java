package io.expiringcache.stores;

import io.expiringcache.Ttl;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.records.RecordCodec;
import java.util.function.UnaryOperator;

/** The ways in which a caller comes to hold a copy of a cached value. */
enum Route {
  NO_SETTING,
  SECRET,
  COPIER;

  static final JsonCodec WITH_SECRET =
      JsonCodec.builder()
          .allowPackage("io.expiringcache.stores")
          .secret("a secret of the tests")
          .build();

  private static final UnaryOperator<Object> COPY = JsonCodec.builder().build().copier();

  @SuppressWarnings("unchecked") // The tests check what it is.
  <T> T carry(T value) {
    return (T)
        switch (this) {
          case NO_SETTING -> read(Samples.CODEC, write(Samples.CODEC, value));
          case SECRET -> read(WITH_SECRET, write(WITH_SECRET, value));
          case COPIER -> COPY.apply(value);
        };
  }

  static byte[] write(JsonCodec codec, Object value) {
    return RecordCodec.write(
        codec.values, new RecordCodec.Content(value, 5, Ttl.TEST), StoreBinding.DISK, "");
  }

  static Object read(JsonCodec codec, byte[] record) {
    return RecordCodec.read(codec.values, record, StoreBinding.DISK, "").value();
  }
}
