package io.expiringcache.internal.memory;

import io.expiringcache.RemovalCause;
import io.expiringcache.Ttl;
import io.expiringcache.internal.entry.Entry;
import org.jspecify.annotations.Nullable;

/**
 * A change to one key.
 *
 * @param value null for a removal
 * @param claim set if the value was computed, so that the write yields to invalidations
 */
public record Write<K, V>(
    K key, @Nullable V value, Ttl ttl, boolean onlyIfAbsent, @Nullable Claim<K> claim) {

  public static <K, V> Write<K, V> put(K key, V value, Ttl ttl) {
    return new Write<>(key, value, ttl, false, null);
  }

  public static <K, V> Write<K, V> putIfAbsent(K key, V value, Ttl ttl) {
    return new Write<>(key, value, ttl, true, null);
  }

  public static <K, V> Write<K, V> fill(Claim<K> claim, V value, Ttl ttl) {
    return new Write<>(claim.key, value, ttl, true, claim);
  }

  public static <K, V> Write<K, V> remove(K key) {
    return new Write<>(key, null, Ttl.ZERO, false, null);
  }

  boolean appliesOver(@Nullable Entry<K> current, boolean live) {
    return (claim == null || claim.isValid()) && !(onlyIfAbsent && current != null && live);
  }

  boolean keepsValue() {
    return value != null && ttl.toNanos() > 0;
  }

  RemovalCause cause() {
    return value == null ? RemovalCause.REMOVED : RemovalCause.REPLACED;
  }
}
