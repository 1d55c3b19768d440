package io.expiringcache.stores.internal.codec.bytes;

/** A value's bytes, and how to read them. */
@SuppressWarnings("ArrayRecordComponent") // It is only handed on, and never compared.
public record EncodedValue(Form form, byte[] bytes) {
  /** Each form's number and field in a record. */
  public enum Form {
    JSON_1(1, "value"),
    JSON_2(2, "value"),
    SERIALIZED(2, "serialized"),
    ENCRYPTED(2, "encrypted");

    public final int format;
    public final String field;

    Form(int format, String field) {
      this.format = format;
      this.field = field;
    }
  }
}
