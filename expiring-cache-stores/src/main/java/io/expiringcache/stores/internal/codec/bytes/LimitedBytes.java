package io.expiringcache.stores.internal.codec.bytes;

import io.expiringcache.stores.internal.codec.UnstorableException;
import java.io.ByteArrayOutputStream;

/** A buffer that refuses its value as soon as that is too large to store. */
public final class LimitedBytes extends ByteArrayOutputStream {
  public static final int MAX_BYTES = 8 << 20;

  private final Object value;

  private final boolean limited;

  public LimitedBytes(Object value) {
    this(value, true);
  }

  /** A copy in memory has no limit. */
  public LimitedBytes(Object value, boolean limited) {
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
