package io.expiringcache.stores.internal.codec.values;

import static java.util.Objects.requireNonNull;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.codec.JvmFilter;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.bytes.EncodedValue;
import io.expiringcache.stores.internal.codec.bytes.LimitedBytes;
import io.expiringcache.stores.internal.codec.crypto.RecordCipher;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import io.expiringcache.stores.internal.codec.serial.SerialReader;
import io.expiringcache.stores.internal.codec.serial.SerialWriter;
import io.expiringcache.stores.internal.codec.verify.StructuralComparison;
import io.expiringcache.stores.internal.codec.verify.StructuralComparison.Route;
import java.io.IOException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Chooses a value's encoding: JSON for plain data, and Java serialization for the rest. Whatever it
 * writes has been read back, as another node would, and compared with the original.
 */
public final class ValueCodec {
  public final JsonMapping json;
  public final @Nullable RecordCipher cipher;

  /** With secrets, only authenticated bytes are read, so any serializable class is safe. */
  public ValueCodec(JsonMapping json, List<String> secrets) {
    this.json = json;
    this.cipher = secrets.isEmpty() ? null : new RecordCipher(secrets);
  }

  /** Throws {@link UnstorableException} if the value would not come back as it is. */
  public EncodedValue encode(Object value) {
    try {
      EncodedValue plain = json.write(value);
      StructuralComparison.check(value, decode(plain), json.types, Route.STORED_JSON);
      return plain;
    } catch (RuntimeException | LinkageError | StackOverflowError notPlain) {
      return new EncodedValue(
          EncodedValue.Form.SERIALIZED, serialize(value, Trust.of(cipher)).bytes);
    }
  }

  /** Throws a runtime exception for whatever it cannot read. */
  public Object decode(EncodedValue encoded) {
    return encoded.form() == EncodedValue.Form.SERIALIZED
        ? SerialReader.read(encoded.bytes(), json, cipher != null)
        : requireNonNull(json.read(encoded.bytes(), false));
  }

  /** Copies any value that could be stored with every package allowed. */
  Object copy(Object value) {
    return serialize(value, Trust.EVERYTHING).copy;
  }

  private enum Trust {
    ALLOWED_CLASSES,
    SERIALIZABLE_CLASSES,
    EVERYTHING;

    static Trust of(@Nullable RecordCipher cipher) {
      return cipher == null ? ALLOWED_CLASSES : SERIALIZABLE_CLASSES;
    }
  }

  @SuppressWarnings("ArrayRecordComponent") // It is only handed on, and never compared.
  private record RoundTrip(byte[] bytes, Object copy) {}

  private RoundTrip serialize(Object value, Trust trust) {
    for (boolean fieldsLater = false; ; fieldsLater = true) {
      SerialWriter writer = null;
      try {
        LimitedBytes bytes = new LimitedBytes(value, trust != Trust.EVERYTHING);
        SerialWriter started = new SerialWriter(bytes, json, fieldsLater);
        started.writeValue(value);
        writer = started;
        return readBack(value, bytes.toByteArray(), writer, trust);
      } catch (IOException | RuntimeException | LinkageError | StackOverflowError e) {
        if (fieldsLater || writer == null || !writer.mayHaveCycle()) {
          throw UnstorableException.of(value, e);
        }
      }
    }
  }

  /** A class is blamed for not being allowed only once it is known that allowing it would help. */
  private RoundTrip readBack(Object value, byte[] bytes, SerialWriter writer, Trust trust) {
    Set<Class<?>> refused =
        switch (trust) {
          case ALLOWED_CLASSES -> writer.notAllowed;
          case SERIALIZABLE_CLASSES -> writer.madeFromFields;
          case EVERYTHING -> Set.of();
        };
    // To try these would run the constructors of classes that nobody has called plain data.
    if (trust != Trust.EVERYTHING && !writer.madeFromFields.isEmpty()) {
      throw refusal(refused, writer);
    }
    JvmFilter.checkAll(writer.named);
    Object copy =
        SerialReader.read(bytes, json, trust != Trust.ALLOWED_CLASSES || !refused.isEmpty());
    StructuralComparison.check(
        value,
        copy,
        json.types,
        trust == Trust.EVERYTHING ? Route.STREAM_IN_MEMORY : Route.STORED_STREAM);
    if (!refused.isEmpty()) {
      throw refusal(refused, writer);
    }
    return new RoundTrip(bytes, copy);
  }

  private static UnstorableException refusal(Set<Class<?>> refused, SerialWriter writer) {
    for (Class<?> type : writer.madeFromFields) {
      // Its fields lead into whatever it is a view of, so allowing its package would seldom help.
      if (Collection.class.isAssignableFrom(type) || Map.class.isAssignableFrom(type)) {
        return new UnstorableException(
            type, "is a collection that is not Serializable", "Cache a copy of it.");
      }
    }
    Optional<Class<?>> ofTheJdk = refused.stream().filter(AllowedTypes::isJdk).findFirst();
    if (ofTheJdk.isEmpty()) {
      return UnstorableException.notAllowed(refused);
    }
    return new UnstorableException(
        ofTheJdk.get(),
        "is not one of the JDK's value types",
        "Set expiring-cache.secret, which admits every Serializable class."
            + (writer.madeFromFields.isEmpty()
                ? ""
                : " Also: " + UnstorableException.notAllowed(writer.madeFromFields).getMessage()));
  }
}
