package io.expiringcache.spring.internal.settings;

import io.expiringcache.Ttl;
import java.util.Optional;

/** New values for those settings that can change while a cache runs. */
public record CacheChange(
    Optional<Ttl> ttl,
    Optional<Long> maxEntries,
    Optional<Long> maxMemory,
    Optional<Boolean> advice) {

  public boolean isEmpty() {
    return ttl.isEmpty() && maxEntries.isEmpty() && maxMemory.isEmpty() && advice.isEmpty();
  }
}
