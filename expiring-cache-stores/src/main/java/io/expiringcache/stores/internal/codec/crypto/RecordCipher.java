package io.expiringcache.stores.internal.codec.crypto;

import io.expiringcache.internal.support.Checks;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.SecureRandom;
import java.util.Arrays;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.Mac;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;

/**
 * Encrypts and authenticates with AES-256-GCM.
 *
 * <p>Random nonces are safe for about four billion messages under one key, which a busy fleet
 * writes in days. So each message has a key of its own, derived from the secret's and from a random
 * salt. The bytes are the salt, the nonce, and then the ciphertext with its tag. The {@link
 * StoreBinding} takes 64 bits of the nonce, which leaves 128 random bits in salt and nonce
 * together.
 */
public final class RecordCipher {
  public static final int MIN_SECRET_LENGTH = 16;

  private static final int SALT_BYTES = 12;
  private static final int NONCE_BYTES = 12;
  private static final int HEAD_BYTES = SALT_BYTES + NONCE_BYTES;
  private static final int TAG_BITS = 128;

  /** Makes guessing slow, in case the secret is a phrase and not random. It is paid at start-up. */
  private static final int STRETCHING = 100_000;

  private final SecureRandom random = new SecureRandom();
  private final List<SecretKeySpec> keys;

  public RecordCipher(List<String> secrets) {
    this.keys = secrets.stream().map(RecordCipher::stretch).toList();
  }

  private static SecretKeySpec stretch(String secret) {
    byte[] salt = "io.expiringcache record 2".getBytes(StandardCharsets.US_ASCII);
    try {
      return new SecretKeySpec(
          SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
              .generateSecret(new PBEKeySpec(secret.toCharArray(), salt, STRETCHING, 256))
              .getEncoded(),
          "HmacSHA256");
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("This JVM cannot derive a key from the secret", e);
    }
  }

  /** Uses the first secret. The context is not included, but must be the same to decrypt. */
  public byte[] encrypt(byte[] plain, StoreBinding store, byte[] context) {
    byte[] head = new byte[HEAD_BYTES];
    random.nextBytes(head);
    store.write(head, SALT_BYTES);
    try {
      Cipher cipher = cipher(Cipher.ENCRYPT_MODE, keys.get(0), head, context);
      byte[] sealed = Arrays.copyOf(head, HEAD_BYTES + cipher.getOutputSize(plain.length));
      cipher.doFinal(plain, 0, plain.length, sealed, HEAD_BYTES);
      return sealed;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("This JVM cannot encrypt with AES-GCM", e);
    }
  }

  /** Tries each secret, and throws a runtime exception if none of them wrote the bytes. */
  public byte[] decrypt(byte[] sealed, StoreBinding store, byte[] context) {
    Checks.that(
        sealed.length >= HEAD_BYTES + TAG_BITS / Byte.SIZE, "The stored value is cut short");
    Checks.that(
        store.accepts(sealed, SALT_BYTES),
        "The stored value was moved from another store or key prefix");
    GeneralSecurityException failure = null;
    for (SecretKeySpec key : keys) {
      try {
        return cipher(Cipher.DECRYPT_MODE, key, sealed, context)
            .doFinal(sealed, HEAD_BYTES, sealed.length - HEAD_BYTES);
      } catch (GeneralSecurityException e) {
        failure = e;
      }
    }
    throw new IllegalArgumentException(
        "The stored value was altered or moved, or written under another secret", failure);
  }

  private static Cipher cipher(int mode, SecretKeySpec secret, byte[] head, byte[] context)
      throws GeneralSecurityException {
    Mac derivation = Mac.getInstance(secret.getAlgorithm());
    derivation.init(secret);
    derivation.update(head, 0, SALT_BYTES);
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    cipher.init(
        mode,
        new SecretKeySpec(derivation.doFinal(), "AES"),
        new GCMParameterSpec(TAG_BITS, head, SALT_BYTES, NONCE_BYTES));
    cipher.updateAAD(context);
    return cipher;
  }
}
