package io.expiringcache.internal.loading;

import io.expiringcache.Ttl;
import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.claims.PinnedKey;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.LoadScope;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/**
 * Runs {@code compute}. Those of one key take turns, and so each function runs once. Other writers
 * never wait: a result is saved only if its key has not been written since it was read, and if it
 * has, the function runs again on the new value. A removal listener does not wait either, since it
 * may be running in the middle of a compute that the other one needs.
 */
public final class Computations<K, V> {
  /** A function that writes its own key would otherwise run for ever. */
  private static final int MAX_ATTEMPTS = 1000;

  private static final long MAX_WAIT_NANOS = TimeUnit.SECONDS.toNanos(1);

  private final Map<PinnedKey<K>, Turn> turns = new ConcurrentHashMap<>();
  private final LoadContext<K, V> cache;

  /** One compute, which the others of its key wait for. */
  private static final class Turn extends WaitGraphNode {
    final Thread owner = Thread.currentThread();
    final CompletableFuture<Boolean> ended = new CompletableFuture<>();

    Turn() {
      super(LoadScope.current());
    }
  }

  private record Found<K, V>(@Nullable V value, @Nullable Entry<K> entry) {}

  public Computations(LoadContext<K, V> cache) {
    this.cache = cache;
  }

  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    if (RemovalNotifier.isTelling()) {
      return computeAlone(key, function);
    }
    PinnedKey<K> place = new PinnedKey<>(key);
    Turn own = new Turn();
    for (Turn other = turns.putIfAbsent(place, own);
        other != null;
        other = turns.putIfAbsent(place, own)) {
      if (other.owner == own.owner) {
        throw new IllegalStateException(
            "A compute in cache '" + cache.cacheName() + "' computes its own key");
      }
      awaitTurn(other, own.outer());
    }
    LoadScope previous = LoadScope.swap(own);
    try {
      return computeAlone(key, function);
    } finally {
      LoadScope.swap(previous);
      own.finish();
      place.removeFrom(turns);
      own.ended.complete(true);
    }
  }

  private void awaitTurn(Turn other, @Nullable LoadScope waiter) {
    Runnable eraseWait = other.recordWait(waiter);
    if (eraseWait == null) {
      throw new LoadCycleException(cache.cacheName(), "compute", "function");
    }
    try {
      Waits.block(other.ended.copy(), Waits.NO_LIMIT);
    } finally {
      eraseWait.run();
    }
  }

  private @Nullable V computeAlone(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      Claim<K> since = cache.claims().take(key);
      try {
        Found<K, V> found = read(since);
        V result = function.apply(key, cache.copies().of(found.value));
        if (found.value == null && result == null) {
          return null;
        }
        Write<K, V> write = writeOf(since, found.value, result);
        if (applies(write, found, since)) {
          return result;
        }
        // The result then counts as saved, and at once reached by that invalidation.
        if (staysInvalidating(since.tags.plus(write.tags()))
            && applies(Write.remove(key), found, since)) {
          return result;
        }
      } finally {
        cache.claims().release(since);
      }
    }
    throw new IllegalStateException(
        "A compute in cache '"
            + cache.cacheName()
            + "' found its key written "
            + MAX_ATTEMPTS
            + " times in a row. Its function must not write that key.");
  }

  /** A clear revokes claims only at its start, so only the entry shows that a value has gone. */
  private Found<K, V> read(Claim<K> since) {
    if (cache.tiers().hasStoredValues()) {
      cache.memory().bulk().finishClearOf(since.key());
    }
    Entry<K> entry;
    V value;
    do {
      entry = cache.memory().entry(since.key());
      value = cache.memory().peekUnder(since);
    } while (value != null && entry != cache.memory().entry(since.key()));
    if (value != null) {
      return new Found<>(value, entry);
    } else if (cache.tiers().hasStoredValues()) {
      value =
          cache
              .tiers()
              .fetch(List.of(since), Store.Intent.READ, true, any -> true)
              .join()
              .get(since.key());
    }
    return new Found<>(value, value == null ? null : cache.memory().entry(since.key()));
  }

  private boolean applies(Write<K, V> write, Found<K, V> found, Claim<K> since) {
    PendingWrites pending = new PendingWrites();
    cache.tiers().write(write.over(found.entry).guardedBy(since), pending);
    pending.await();
    return since.wasApplied();
  }

  /**
   * Waits for any invalidation of the tags to end, and returns whether it gave up. A listener would
   * wait for the invalidation that called it, and another thread may be one that a listener awaits.
   */
  private boolean staysInvalidating(Tags tags) {
    long start = System.nanoTime();
    while (cache.claims().isInvalidating(tags)) {
      if (RemovalNotifier.isTelling() || System.nanoTime() - start > MAX_WAIT_NANOS) {
        return true;
      }
      LockSupport.parkNanos(100_000);
    }
    return false;
  }

  /** A load revokes no claim, so a key that was absent must be so still. */
  private Write<K, V> writeOf(Claim<K> since, @Nullable V old, @Nullable V result) {
    K key = since.key();
    if (result == null) {
      return Write.remove(key);
    }
    V kept = cache.copies().of(result);
    Ttl ttl = kept == null ? Ttl.ZERO : cache.expiry().usualTtl();
    V value = kept == null ? result : kept;
    Write<K, V> write =
        old == null ? Write.putIfAbsent(key, value, ttl) : Write.put(key, value, ttl);
    Tags given = old == null ? Tags.none() : cache.tagger().givenTags(key, old, since.tags);
    return write.withTags(cache.tagger().tagsOf(key, result, given));
  }
}
