package io.expiringcache.stores.internal.codec.keys;

import io.expiringcache.stores.internal.codec.UnstorableException;
import org.jspecify.annotations.Nullable;

/**
 * The stored texts that a change reaches: one key, all that start with a prefix, or neither.
 *
 * @param announcedKey the key as other nodes are told of it, which differs for a long one
 */
public record KeyScope(
    @Nullable String key, @Nullable String prefix, @Nullable String announcedKey) {
  public KeyScope(@Nullable String key, @Nullable String prefix) {
    this(key, prefix, key);
  }

  public static KeyScope ofKey(String text) {
    return new KeyScope(LongKeys.stored(text), null, LongKeys.announced(text));
  }

  /** What has no text may yet equal any key that has, as a proxy equals its target. */
  public static KeyScope withoutText(UnstorableException refusal) {
    return new KeyScope(null, refusal.lookalike ? "" : null);
  }
}
