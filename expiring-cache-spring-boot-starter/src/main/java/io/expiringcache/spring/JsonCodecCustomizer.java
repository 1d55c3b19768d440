package io.expiringcache.spring;

import io.expiringcache.stores.JsonCodec;

/**
 * A bean that adjusts the codec that writes stored values, after the settings have been applied to
 * it.
 */
@FunctionalInterface
public interface JsonCodecCustomizer {

  /** Called once, and only if some cache uses a store. */
  void customize(JsonCodec.Builder codec);
}
