package io.expiringcache.stores.internal.codec;

import org.jspecify.annotations.Nullable;

/** The stored texts that a change reaches: one key, all that start with a prefix, or neither. */
public record KeyScope(@Nullable String key, @Nullable String prefix) {
  /** What has no text may yet equal any key that has, as a proxy equals its target. */
  static KeyScope withoutText(UnstorableException refusal) {
    return new KeyScope(null, refusal.lookalike ? "" : null);
  }
}
