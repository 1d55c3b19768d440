package io.expiringcache.stores.internal.redis.format;

import io.expiringcache.stores.internal.codec.crypto.RecordCipher;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/**
 * Shows that a message's keys come from a node that has the secret. Reading a key can run the
 * application's constructors, and anyone who may publish can send one.
 *
 * <p>The signature is the encryption of nothing, with the message as its context. It covers the
 * channel, so it is of no use under another key prefix.
 */
public final class MessageSigner {
  private final @Nullable RecordCipher cipher;
  private final String channel;
  private final StoreBinding binding;

  public MessageSigner(@Nullable RecordCipher cipher, RedisKeyNames names) {
    this.cipher = cipher;
    this.channel = names.invalidations();
    this.binding = StoreBinding.redis(channel);
  }

  /** Numbers and strings are read from any message, so only other keys pay for a signature. */
  public Message sign(Message message) {
    if (cipher == null
        || message.texts().stream().noneMatch(text -> text.contains("~") || text.contains("="))) {
      return message;
    }
    byte[] signature = cipher.encrypt(new byte[0], binding, contextOf(message));
    return message.signed(Base64.getUrlEncoder().withoutPadding().encodeToString(signature));
  }

  /** Without a secret, a message is trusted as far as a stored value is. */
  public boolean trusts(Message message) {
    if (cipher == null || message.signature().isEmpty()) {
      return cipher == null;
    }
    try {
      byte[] signature = Base64.getUrlDecoder().decode(message.signature());
      return cipher.decrypt(signature, binding, contextOf(message)).length == 0;
    } catch (IllegalArgumentException forged) {
      return false;
    }
  }

  private byte[] contextOf(Message message) {
    String texts = String.join("\t", message.texts());
    return String.join("\n", channel, message.cache(), message.kind().name(), texts)
        .getBytes(StandardCharsets.UTF_8);
  }
}
