package io.expiringcache.internal.spi;

import io.expiringcache.Ttl;
import java.util.concurrent.CompletionStage;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Where one caller's values come from, and the rules for reading and keeping them. One key is asked
 * for as many are, and a blocking loader is one whose stage is complete when it returns.
 */
@FunctionalInterface
public interface Loader<K, V> {
  /** Yields a function that gives each of the keys its value, or null if it has none. */
  CompletionStage<? extends Function<? super K, ? extends @Nullable V>> load(Iterable<K> keys)
      throws Exception;

  /** Returns how long to keep a loaded value, or null to leave the cache as it is. */
  default @Nullable Ttl ttlOf(V value, Ttl usual) {
    return usual;
  }

  /** Returns a loaded value's tags, or null if they cannot be told, and it must not be kept. */
  default @Nullable Tags tagsOf(V value) {
    return Tags.none();
  }

  /** False if {@link #tagsOf} never gives any. */
  default boolean mayTag() {
    return false;
  }

  /** Whether the loader for a refresh may stand in for this one, on another thread. */
  default boolean mayRunInBackground() {
    return true;
  }

  /** Whether other callers may wait for these loads, and this one for theirs. */
  default boolean isShared() {
    return true;
  }

  /** Whether this caller may be given what is cached for the key. */
  default boolean mayRead(K key) {
    return true;
  }

  /** Whether this caller can use a cached value. One that it cannot is loaded anew. */
  default boolean accepts(V value) {
    return true;
  }

  /**
   * Whether the caller is itself part of a load of this key. That load counts the miss and saves
   * the value, so this one only calls the source.
   */
  default boolean isNested(K key) {
    return false;
  }

  /** Returns true if it takes the saving of a value over, to apply it later or never. */
  default boolean defer(DeferredWrite save) {
    return false;
  }

  /** Whether a blocking caller's thread may also wait until a store has the loaded values. */
  default boolean mayWait() {
    return true;
  }

  /** Returns the loader for a refresh. Called on the caller's thread. */
  default Loader<K, V> forRefresh() {
    return this;
  }

  /** Wraps a refresh with this loader, before it is handed to the executor. */
  default Runnable decorate(Runnable refresh) {
    return refresh;
  }

  /** A task that has been decorated, so that an executor need not do so again. */
  interface Decorated extends Runnable {}

  /** Thrown by a loader that gives a refresh up and has said why, so the cache logs nothing. */
  final class RefreshDiscardedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public RefreshDiscardedException() {
      super("The refresh was discarded", null, false, false);
    }
  }
}
