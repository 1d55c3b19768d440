package io.expiringcache.internal.memory;

import io.expiringcache.RemovalCause;
import io.expiringcache.Ttl;
import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.spi.Tags;
import org.jspecify.annotations.Nullable;

/**
 * A change to one key.
 *
 * @param value null for a removal
 * @param claim set if the value was computed or copied, so that the write yields to invalidations
 * @param guard set if a write of the application's applies only while this claim is valid
 * @param replaces set for a load that is to take a live entry's place, and applies only over that
 * @param savedAt set for a copy from a store, whose TTL is already running
 */
public record Write<K, V>(
    K key,
    @Nullable V value,
    Ttl ttl,
    boolean onlyIfAbsent,
    @Nullable Claim<K> claim,
    @Nullable Claim<K> guard,
    @Nullable Entry<K> replaces,
    @Nullable Long savedAt,
    Tags tags) {

  public static <K, V> Write<K, V> put(K key, @Nullable V value, Ttl ttl) {
    return new Write<>(key, value, ttl, false, null, null, null, null, Tags.none());
  }

  public static <K, V> Write<K, V> putIfAbsent(K key, V value, Ttl ttl) {
    return new Write<>(key, value, ttl, true, null, null, null, null, Tags.none());
  }

  /** A null value says that the source has none, so that a stale one must go. */
  public static <K, V> Write<K, V> fill(Claim<K> claim, @Nullable V value, Ttl ttl) {
    return new Write<>(claim.key, value, ttl, true, claim, null, null, null, claim.tags);
  }

  public static <K, V> Write<K, V> replace(
      Claim<K> claim, Entry<K> old, @Nullable V value, Ttl ttl) {
    return new Write<>(claim.key, value, ttl, false, claim, null, old, null, claim.tags);
  }

  public static <K, V> Write<K, V> copy(Claim<K> claim, V value, long savedAt, Ttl ttl) {
    return new Write<>(claim.key, value, ttl, true, claim, null, null, savedAt, claim.tags);
  }

  public static <K, V> Write<K, V> remove(K key) {
    return new Write<>(key, null, Ttl.ZERO, false, null, null, null, null, Tags.none());
  }

  public Write<K, V> withTtl(Ttl other) {
    return other.equals(ttl)
        ? this
        : new Write<>(key, value, other, onlyIfAbsent, claim, guard, replaces, savedAt, tags);
  }

  /** The same change, with an equal key and a value that behaves alike. */
  Write<K, V> holding(K ownKey, V ownValue) {
    return ownKey == key && ownValue == value
        ? this
        : new Write<>(ownKey, ownValue, ttl, onlyIfAbsent, claim, guard, replaces, savedAt, tags);
  }

  /** With null, the value is not kept. */
  public Write<K, V> withTags(@Nullable Tags other) {
    if (other == null) {
      return withTtl(Ttl.ZERO);
    }
    return other == tags
        ? this
        : new Write<>(key, value, ttl, onlyIfAbsent, claim, guard, replaces, savedAt, other);
  }

  /** The claim then tells whether the write was applied. */
  public Write<K, V> guardedBy(Claim<K> since) {
    return new Write<>(key, value, ttl, onlyIfAbsent, claim, since, replaces, savedAt, tags);
  }

  /** It then applies only over that entry, if one is given. */
  public Write<K, V> over(@Nullable Entry<K> read) {
    return new Write<>(key, value, ttl, onlyIfAbsent, claim, guard, read, savedAt, tags);
  }

  /** Whether its value stems from something that was read earlier. */
  boolean isComputed() {
    return claim != null || guard != null;
  }

  boolean appliesOver(@Nullable Entry<K> current, boolean live) {
    return (claim == null || claim.admits(tags))
        && (guard == null || guard.admits(tags))
        && (replaces == null || replaces == current)
        && !(onlyIfAbsent && live);
  }

  /** Whether it saves a value whatever the key holds, and nothing beside it. */
  boolean isPlainPut() {
    return claim == null && guard == null && !onlyIfAbsent && keepsValue() && tags.isEmpty();
  }

  public boolean keepsValue() {
    return value != null && ttl.toNanos() > 0;
  }

  RemovalCause cause() {
    return value == null ? RemovalCause.REMOVED : RemovalCause.REPLACED;
  }
}
