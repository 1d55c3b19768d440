package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.memory.Write;
import java.util.Collections;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionStage;
import org.jspecify.annotations.Nullable;

/**
 * Where values come from, and how they are kept. A load of one key is a load of a set of one, and a
 * blocking loader is one whose stage is complete when it returns.
 */
@FunctionalInterface
public interface Loader<K, V> {

  /** Keys that the result lacks have no value. Keys that were not asked for are ignored. */
  CompletionStage<? extends Map<? extends K, ? extends @Nullable V>> load(Set<K> keys)
      throws Exception;

  /** Adapts a source of one key's value. */
  static <K, V> Loader<K, V> ofOne(
      K key, Callable<? extends CompletionStage<? extends @Nullable V>> source) {
    return keys ->
        requireNonNull(source.call(), "The loader returned no future")
            .thenApply(value -> Collections.<K, @Nullable V>singletonMap(key, value));
  }

  /** Returns how long to keep a loaded value, given the cache's TTL. */
  default Ttl ttlOf(V value, Ttl usual) {
    return usual;
  }

  /** Whether other callers may wait for these loads, and this one for theirs. */
  default boolean isShared() {
    return true;
  }

  /** Whether this caller may be given what is cached for the key. */
  default boolean mayRead(K key) {
    return true;
  }

  /** Returns true if it takes a fill over, to apply it later or never. */
  default boolean defers(Write<K, V> fill) {
    return false;
  }

  /** Returns the loader for a refresh. Called on the thread of the hit, when one is due. */
  default Loader<K, V> forRefresh() {
    return this;
  }
}
