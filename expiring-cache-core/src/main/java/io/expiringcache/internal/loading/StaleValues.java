package io.expiringcache.internal.loading;

import io.expiringcache.internal.claims.Claims;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.memory.MemoryCache;
import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.spi.Loader;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.values.ValueCopies;
import java.util.Collections;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The one way to serve an expired value, and to keep it from becoming fresh again.
 *
 * <p>Whoever is given one has its {@link LoadScope} marked, and a marked load is not saved. A load
 * may also read its own key on a thread that its scope has not followed to. Nothing tells that read
 * from another caller's, except that a source does not call itself. So a running load is marked too
 * if, meanwhile, its key's stale value has gone to a caller who is not known to have its source.
 *
 * <p>That alone could leave a slow source's key stale for good. So after such a load, the value is
 * kept for failures only, and the next callers wait for their loads.
 */
public final class StaleValues<K, V> {
  private static final Object UNKNOWN_SOURCE = new Object();

  private final MemoryCache<K, V> memory;
  private final Claims<K> claims;
  private final ValueCopies<V> copies;
  private final Predicate<? super Throwable> coversFailure;
  private final AtomicLong served = new AtomicLong();
  private final Set<Entry<K>> forFailuresOnly =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));

  public StaleValues(
      MemoryCache<K, V> memory,
      Claims<K> claims,
      ValueCopies<V> copies,
      Predicate<? super Throwable> coversFailure) {
    this.memory = memory;
    this.claims = claims;
    this.copies = copies;
    this.coversFailure = coversFailure;
  }

  /** Grows with each value that is served. */
  long count() {
    return served.get();
  }

  /** Returns the cache's own expired value, if this caller may be given it. */
  private @Nullable V held(K key, LoaderInvocation<K, V> caller) {
    V value = memory.staleValue(key);
    return value != null && caller.mayRead(key) && caller.loader.accepts(value) ? value : null;
  }

  /** The same, if it may also end a wait. */
  @Nullable V heldForWaiter(K key, LoaderInvocation<K, V> caller) {
    V value = held(key, caller);
    return value == null || forFailuresOnly.contains(memory.entry(key)) ? null : value;
  }

  /**
   * Returns the outcome for a caller who can wait no longer, or null. The value is looked up only
   * now, since an invalidation meanwhile rules it out.
   */
  @Nullable Outcome<V> afterWaiting(K key, LoaderInvocation<K, V> caller) {
    return serve(key, heldForWaiter(key, caller), caller, sourceOf(caller), true);
  }

  /**
   * The same for a caller who leaves a slow load behind, which must be saved if at all possible. So
   * here a plain loader's class counts as its source, and so does the thread that started the load.
   */
  @Nullable Outcome<V> whileLoading(
      K key, LoaderInvocation<K, V> caller, LoaderInvocation<K, V> slow, Thread callers) {
    Loader.Source own = caller.loader.source();
    Loader.Source other = slow.loader.source();
    boolean cameBack = slow.startedOn == callers && !own.annotated() && !other.annotated();
    return serve(key, heldForWaiter(key, caller), caller, (cameBack ? other : own).id(), true);
  }

  /** A plain loader's class proves little, since one helper may wrap many sources. */
  private static Object sourceOf(LoaderInvocation<?, ?> caller) {
    Loader.Source source = caller.loader.source();
    return source.annotated() ? source.id() : UNKNOWN_SOURCE;
  }

  /** Returns the outcome in place of a failure, or null. An Error or a cycle is not hidden. */
  @Nullable Outcome<V> afterFailure(K key, LoaderInvocation<K, V> caller, Throwable failure) {
    V value = held(key, caller);
    return value == null
            || Failures.isCausedBy(failure, Error.class)
            || Failures.isCausedBy(failure, LoadCycleException.class)
            || !coversFailure.test(failure)
        ? null
        : serve(key, value, caller, sourceOf(caller), false);
  }

  private @Nullable Outcome<V> serve(
      K key, @Nullable V held, LoaderInvocation<K, V> caller, Object source, boolean waited) {
    V value = copies.of(held);
    if (value == null) {
      return null;
    }
    noteGiven(key, caller, source, waited);
    return Outcome.expired(value);
  }

  /** To be called before a caller gets a load's value that is stale, or was made from one. */
  void noteGiven(K key, LoaderInvocation<K, V> caller) {
    noteGiven(key, caller, sourceOf(caller), false);
  }

  private void noteGiven(K key, LoaderInvocation<K, V> caller, Object source, boolean waited) {
    LoadScope scope = caller.outer();
    if (scope != null) {
      scope.markStale();
    }
    Object others = claims.attachTo(key, OverlappingLoads::new);
    if (others != null) {
      OverlappingLoads.of(others).noteStaleRead(source, served.incrementAndGet(), waited);
    }
  }

  /** Marks a load that may have read its key's stale value on another thread. */
  void markIfSuspect(KeyLoad<K, V> load, OverlappingLoads others, long countAtStart) {
    if (others.hadStaleReadByAnother(load.invocation.loader.source().id(), countAtStart)) {
      load.invocation.markStale();
      Entry<K> entry = memory.entry(load.key());
      if (entry != null && others.hadStaleReadAfterWaiting(countAtStart)) {
        forFailuresOnly.add(entry);
      }
    }
  }
}
