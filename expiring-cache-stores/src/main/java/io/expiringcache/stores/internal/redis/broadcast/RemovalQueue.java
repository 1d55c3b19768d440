package io.expiringcache.stores.internal.redis.broadcast;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.codec.keys.LongKeys;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;

/**
 * The keys whose removals have yet to be sent, and who waits for each. Under its outbox's lock.
 *
 * <p>Removals name a long key whole, and reads by its hash, so it is filed under the hash.
 */
final class RemovalQueue {
  private static final int BATCH_KEYS = 1000;
  private static final int BATCH_CHARACTERS = 64 * 1024;

  private Map<String, Removal> keys = new LinkedHashMap<>();
  private boolean hasWaiters;
  private final Executor elsewhere;

  /** Waiters are resumed by the executor, so that nothing of theirs runs under the lock. */
  RemovalQueue(Executor elsewhere) {
    this.elsewhere = elsewhere;
  }

  private void resume(List<Removal> removals) {
    Runnable task = () -> removals.forEach(each -> each.done.complete(true));
    if (!removals.isEmpty() && !Threads.offer(elsewhere, task)) {
      task.run();
    }
  }

  private record Removal(String key, CompletableFuture<Boolean> done) {}

  /** Removals that have left the queue. */
  final class Batch {
    private final List<Removal> removals;

    private Batch(List<Removal> removals) {
      this.removals = removals;
    }

    List<String> keys() {
      return removals.stream().map(Removal::key).toList();
    }

    void endWith(CompletableFuture<?> sent) {
      Futures.whenDone(sent, (done, failure) -> resume(removals));
    }
  }

  int size() {
    return keys.size();
  }

  boolean contains(String key) {
    return !keys.isEmpty() && keys.containsKey(LongKeys.stored(key));
  }

  CompletableFuture<?> add(String key) {
    hasWaiters = true;
    return keys.compute(
            LongKeys.stored(key),
            (text, old) ->
                old == null || old.done.isDone()
                    ? new Removal(key, new CompletableFuture<>())
                    : old)
        .done;
  }

  Batch take(String key) {
    return new Batch(List.of(requireNonNull(keys.remove(LongKeys.stored(key)))));
  }

  Batch takeNext() {
    List<Removal> batch = new ArrayList<>();
    Iterator<Removal> each = keys.values().iterator();
    for (int length = 0;
        each.hasNext() && batch.size() < BATCH_KEYS && length < BATCH_CHARACTERS; ) {
      Removal next = each.next();
      batch.add(next);
      length += next.key.length();
      each.remove();
    }
    if (keys.isEmpty()) {
      // A map never shrinks.
      keys = new LinkedHashMap<>();
    }
    return new Batch(batch);
  }

  Batch takeAll() {
    Batch all = new Batch(List.copyOf(keys.values()));
    keys = new LinkedHashMap<>();
    return all;
  }

  /** Keeps a key for the next session, with nobody waiting. */
  void keep(String key) {
    keys.putIfAbsent(LongKeys.stored(key), new Removal(key, Outbox.DONE));
  }

  /** Nobody waits through an outage. */
  void releaseWaiters() {
    if (hasWaiters) {
      hasWaiters = false;
      resume(List.copyOf(keys.values()));
    }
  }
}
