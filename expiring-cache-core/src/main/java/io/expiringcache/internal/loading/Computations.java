package io.expiringcache.internal.loading;

import io.expiringcache.Ttl;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.PinnedKey;
import io.expiringcache.internal.memory.RemovalNotifier;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.PendingWrites;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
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

  private final Map<PinnedKey<K>, Turn> turns = new ConcurrentHashMap<>();
  private final LoadContext<K, V> cache;

  private record Turn(Thread owner, CompletableFuture<Boolean> ended) {}

  public Computations(LoadContext<K, V> cache) {
    this.cache = cache;
  }

  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    if (RemovalNotifier.isTelling()) {
      return computeAlone(key, function);
    }
    PinnedKey<K> place = new PinnedKey<>(key);
    Turn own = new Turn(Thread.currentThread(), new CompletableFuture<>());
    for (Turn other = turns.putIfAbsent(place, own);
        other != null;
        other = turns.putIfAbsent(place, own)) {
      if (other.owner == own.owner) {
        throw new IllegalStateException(
            "A compute in cache '" + cache.cacheName() + "' computes its own key");
      }
      other.ended.join();
    }
    try {
      return computeAlone(key, function);
    } finally {
      place.removeFrom(turns);
      own.ended.complete(true);
    }
  }

  private @Nullable V computeAlone(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    for (int attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      Claim<K> since = cache.claims().take(key);
      try {
        V old = read(since);
        Entry<K> entry = old == null ? null : cache.memory().entry(key);
        V result = function.apply(key, cache.copies().of(old));
        if (old == null && result == null) {
          return null;
        }
        PendingWrites pending = new PendingWrites();
        cache.tiers().write(writeOf(since, old, result).over(entry).guardedBy(since), pending);
        pending.await();
        if (since.wasApplied()) {
          return result;
        }
        // A listener would wait for the invalidation that called it.
        while (cache.claims().isInvalidating(since.tags) && !RemovalNotifier.isTelling()) {
          LockSupport.parkNanos(100_000);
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

  private @Nullable V read(Claim<K> since) {
    V value = cache.memory().peekUnder(since);
    if (value != null || !cache.tiers().hasStoredValues()) {
      return value;
    }
    return cache
        .tiers()
        .fetch(List.of(since), Store.Intent.READ, true, any -> true)
        .join()
        .get(since.key());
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
