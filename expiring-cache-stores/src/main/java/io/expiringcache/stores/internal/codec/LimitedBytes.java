package io.expiringcache.stores.internal.codec;

import java.io.ByteArrayOutputStream;

/** A buffer that refuses its value as soon as that is too large to store. */
final class LimitedBytes extends ByteArrayOutputStream {
  static final int MAX_BYTES = 8 << 20;

  private final Object value;

  private final boolean limited;

  LimitedBytes(Object value) {
    this(value, true);
  }

  /** A copy in memory has no limit. */
  LimitedBytes(Object value, boolean limited) {
    super(256);
    this.limited = limited;
    this.value = value;
  }

  @Override
  public synchronized void write(byte[] chunk, int offset, int length) {
    if (limited && length > MAX_BYTES - count) {
      throw UnstorableException.tooLarge(value);
    }
    super.write(chunk, offset, length);
  }
}
