package io.expiringcache.internal.spi;

import io.expiringcache.Ttl;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Where one caller's values come from, and the rules for reading and keeping them. */
@FunctionalInterface
public interface Loader<K, V> {
  /**
   * Ends the load, now or later, or throws its failure. A caller who blocks is answered with null
   * if the load is still open on return.
   */
  void load(Load<K, V> load) throws Throwable;

  default Source source() {
    return new Source(getClass(), false, false);
  }

  /** What the caller is working for. */
  default @Nullable LoadScope scope() {
    return LoadScope.current();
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

  /** Whether a failure is an answer to one caller, such as "forbidden", and so is not shared. */
  default boolean isRefusal(Throwable failure) {
    // Causes can form a ring.
    return Stream.iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(16)
        .anyMatch(SecurityException.class::isInstance);
  }

  /** Returns how long to keep a loaded value. */
  default Ttl ttlOf(V value, Ttl usual) {
    return usual;
  }

  /** Returns a loaded value's tags, or null if they cannot be told, and it must not be kept. */
  default @Nullable Tags tagsOf(V value) {
    return Tags.none();
  }

  /** Returns true if it takes the saving of a value over, to apply it later or never. */
  default boolean defer(DeferredWrite save) {
    return false;
  }

  /** Whether a blocking caller's thread may also wait until a store has the loaded values. */
  default boolean mayWait() {
    return true;
  }

  /**
   * Returns the loader that stands in for this one on another thread, or null if none may. It is
   * called on the caller's thread, and can take that thread's context along.
   */
  default @Nullable Loader<K, V> forBackground(Reason reason) {
    return this;
  }

  /** Wraps the task that calls this loader in the background. */
  default Runnable decorate(Runnable task) {
    return task;
  }

  /**
   * The code behind a loader.
   *
   * @param id the same for all of its calls, which are therefore no part of each other
   * @param annotated whether it is a cached method, which may call or be called by another source
   *     of the same key. Between any other two sources, that is a mistake
   * @param tagged false if {@link #tagsOf} never gives any
   */
  record Source(Object id, boolean annotated, boolean tagged) {}

  /** Why a load runs on another thread than its caller. */
  enum Reason {
    REFRESH,
    /** So that the caller can take a stale value if the load is slow. */
    STALE_IF_SLOW,
    /** The caller has left its thread, and has waited for another's load in vain. */
    RETRY
  }

  /** A task that has been decorated, so that an executor need not do so again. */
  interface Decorated extends Runnable {}
}
