package io.expiringcache.stores.internal.codec.crypto;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/**
 * Ties an encrypted record to the store that it was written for.
 *
 * <p>The binding is the first eight bytes of the record's nonce: a fixed mark, and a hash of the
 * store's name. Authentication covers the nonce, so nobody can change them. The second release
 * takes any nonce, and so can read these records. Its own nonces are random: they lack the mark,
 * and are accepted in any store. The one in four billion that has the mark by chance is a miss.
 */
public final class StoreBinding {
  public static final StoreBinding DISK = new StoreBinding("disk");

  private static final int MARK = 0x45430001;

  private final int hash;

  private StoreBinding(String name) {
    try {
      byte[] text = name.getBytes(StandardCharsets.UTF_8);
      this.hash = ByteBuffer.wrap(MessageDigest.getInstance("SHA-256").digest(text)).getInt();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("This JVM has no SHA-256", e);
    }
  }

  public static StoreBinding redis(String keyPrefix) {
    return new StoreBinding("redis " + keyPrefix);
  }

  void write(byte[] bytes, int nonceAt) {
    ByteBuffer.wrap(bytes).putInt(nonceAt, MARK).putInt(nonceAt + Integer.BYTES, hash);
  }

  boolean accepts(byte[] bytes, int nonceAt) {
    ByteBuffer nonce = ByteBuffer.wrap(bytes);
    return nonce.getInt(nonceAt) != MARK || nonce.getInt(nonceAt + Integer.BYTES) == hash;
  }
}
