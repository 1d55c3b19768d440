package io.expiringcache.stores.internal.redis.entries;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Store.Reply;
import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.Scripts;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.ScriptOutputType;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/**
 * One read of some keys. If another node is loading the key, it asks again until that has ended.
 */
final class RedisLookup<K, V> implements Reply<Map<K, Store.Found<V>>> {
  private static final int BATCH = 256;
  private static final long MAX_PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(50);
  private static final long MAX_WAIT_NANOS = TimeUnit.SECONDS.toNanos(30);

  private final RedisCache<K, V> cache;
  private final Map<String, K> keys;
  private final long start = System.nanoTime();
  private final Map<K, Store.Found<V>> found = new HashMap<>();
  private final List<TagCheck> checks = new ArrayList<>();
  private Store.Intent intent;
  private boolean timedOut;
  private boolean peeked;

  /** The question whether a tagged entry that was found still counts. */
  private record TagCheck(String text, TaggedRecord entry, CompletableFuture<Boolean> counts) {}

  RedisLookup(RedisCache<K, V> cache, Map<String, K> keysByText, Store.Intent intent) {
    this.cache = cache;
    this.keys = keysByText;
    this.intent = intent;
  }

  @Override
  public Map<K, Store.Found<V>> await() {
    while (!attempt()) {
      LockSupport.parkNanos(pause());
    }
    return found;
  }

  @Override
  public CompletableFuture<Map<K, Store.Found<V>>> async() {
    CompletableFuture<Map<K, Store.Found<V>>> reply = new CompletableFuture<>();
    attemptOn(cache.link.callbacks.executor(), reply);
    return reply;
  }

  /** No thread is held between attempts. If none can take an attempt, the keys are misses. */
  private void attemptOn(Executor executor, CompletableFuture<Map<K, Store.Found<V>>> reply) {
    Runnable task =
        () -> {
          boolean again = false;
          try {
            again = !attempt() && cache.link.after(pause(), () -> attemptOn(executor, reply));
          } finally {
            if (!again) {
              reply.complete(found);
            }
          }
        };
    if (!Threads.offer(executor, task)) {
      reply.complete(found);
    }
  }

  private long pause() {
    return Math.min(MAX_PAUSE_NANOS, 1_000_000 + (System.nanoTime() - start) / 4);
  }

  /** Returns false if another node is loading the key. */
  private boolean attempt() {
    if (intent == Store.Intent.LOAD_ALONE && Thread.currentThread().isInterrupted()) {
      intent = Store.Intent.LOAD;
    }
    if (!peeked && keys.size() == 1 && intent != Store.Intent.REFRESH) {
      peeked = true;
      boolean settled = peek(keys.keySet().iterator().next());
      if (dropInvalidated().isEmpty() && settled) {
        return true;
      }
    }
    List<String> unusable = new ArrayList<>();
    boolean answered = ask(List.copyOf(keys.keySet()), intent, unusable);
    List<String> invalidated = dropInvalidated();
    if (intent == Store.Intent.READ) {
      return true;
    }
    answered &= ask(invalidated, intent, unusable);
    unusable.addAll(dropInvalidated());
    ask(unusable, Store.Intent.REFRESH, new ArrayList<>());
    return answered || (stopsWaiting() && attempt());
  }

  private boolean stopsWaiting() {
    Ttl timeout = cache.waitTimeout();
    if (System.nanoTime() - start < (timeout.isForever() ? MAX_WAIT_NANOS : timeout.toNanos())) {
      return false;
    }
    intent = Store.Intent.LOAD;
    timedOut = !timeout.isForever();
    return true;
  }

  /** Forgets the values that have an invalidated tag, here and in Redis, and returns their keys. */
  @SuppressWarnings("FutureReturnValueIgnored") // At worst the next reader discards it.
  private List<String> dropInvalidated() {
    List<String> invalidated = new ArrayList<>();
    for (TagCheck check : checks) {
      if (!check.counts.exceptionally(this::failedCheck).join()) {
        found.remove(keys.get(check.text));
        invalidated.add(check.text);
        Session session = cache.outbox.open();
        if (session != null) {
          cache.link.tags.discard(session, cache.redisKey(check.text), cache.version, check.entry);
        }
      }
    }
    checks.clear();
    return invalidated;
  }

  private boolean failedCheck(Throwable failure) {
    cache.failed(failure);
    return false;
  }

  /**
   * A script costs Redis several times what a plain read does. Returns false if the script is still
   * needed.
   */
  private boolean peek(String text) {
    Session session = cache.outbox.open();
    if (session == null || cache.outbox.isBeingRemoved(text)) {
      return true;
    }
    long asked = cache.ticker.read();
    long redisNow = session.connections.serverMillis();
    long unstamped = cache.link.generations.reclaimed();
    try {
      var fields =
          session
              .send(
                  redis ->
                      redis.hmget(
                          cache.redisKey(text), cache.valueField, cache.untilField, "generation"))
              .join();
      if (!fields.get(0).hasValue()) {
        return intent == Store.Intent.READ;
      }
      long stamp = fields.get(2).hasValue() ? number(fields.get(2).getValue()) : unstamped;
      if (stamp < cache.link.generations.of(cache.name)) {
        return intent == Store.Intent.READ;
      }
      long millisLeft = number(fields.get(1).getValueOrElse(new byte[0])) - redisNow;
      if (millisLeft > 0
          && !takeValue(text, fields.get(0).getValue(), millisLeft, asked)
          && intent != Store.Intent.READ) {
        intent = Store.Intent.REFRESH;
        return false;
      }
      return millisLeft > 0;
    } catch (RuntimeException e) {
      // The script copes with a key that holds something else, but need not wait out a timeout
      // again.
      boolean foreign =
          e instanceof NumberFormatException
              || Failures.isCausedBy(e, RedisCommandExecutionException.class);
      if (!foreign) {
        cache.failed(e);
      }
      return !foreign;
    }
  }

  private static long number(byte[] digits) {
    return Long.parseLong(new String(digits, StandardCharsets.US_ASCII));
  }

  private boolean ask(List<String> texts, Store.Intent why, List<String> unusable) {
    boolean answered = true;
    for (int from = 0; from < texts.size(); from += BATCH) {
      Session session = cache.outbox.open();
      if (session == null) {
        break;
      }
      List<String> batch =
          texts.subList(from, Math.min(texts.size(), from + BATCH)).stream()
              .filter(text -> !cache.outbox.isBeingRemoved(text))
              .toList();
      String holder = cache.newHolder();
      long asked = cache.ticker.read();
      // A script's keys must share a slot, so a cluster gets one for each key, all sent at once.
      List<List<String>> groups = session.connections.groups(batch);
      List<CompletableFuture<List<List<Object>>>> replies = new ArrayList<>();
      for (List<String> group : groups) {
        replies.add(
            cache.link.generations.evalStamped(
                session,
                Scripts.READ,
                ScriptOutputType.MULTI,
                cache.name,
                group.stream().map(cache::redisKey).toList(),
                cache.link.generations.reclaimed(),
                cache.version,
                why,
                holder));
      }
      for (int i = 0; i < groups.size(); i++) {
        List<List<Object>> rows = replies.get(i).exceptionally(cache::failed).join();
        for (int j = 0; j < rows.size(); j++) {
          answered &= take(groups.get(i).get(j), rows.get(j), why, holder, asked, unusable);
        }
      }
    }
    return answered;
  }

  private boolean take(
      String text,
      List<Object> row,
      Store.Intent why,
      String holder,
      long asked,
      List<String> unusable) {
    if (row.isEmpty()) {
      return true;
    }
    long millisLeft = (Long) row.get(0);
    K key = requireNonNull(keys.get(text));
    if (millisLeft == 0) {
      RedisLease lease =
          new RedisLease(
              cache.link,
              cache.outbox,
              cache.redisKey(text),
              cache.version,
              (byte[]) row.get(1),
              holder,
              why);
      lease.followsTimeout = timedOut;
      lease.renewedForNanos = Math.min(lease.renewedForNanos, cache.waitTimeout().toNanos());
      found.put(key, Store.Found.leased(lease));
    } else if (millisLeft > 0 && !takeValue(text, (byte[]) row.get(1), millisLeft, asked)) {
      unusable.add(text);
    }
    return millisLeft >= 0;
  }

  /** Returns false if the record is unreadable, or has expired by this node's clock. */
  private boolean takeValue(String text, byte[] record, long millisLeft, long asked) {
    Store.Found<V> value = cache.codec.found(text, record);
    if (value == null || cache.isExpired(value)) {
      return false;
    }
    if (!value.tags().isEmpty()) {
      Session session = cache.outbox.open();
      if (session == null) {
        return false;
      }
      TaggedRecord entry = TaggedRecord.parse(record);
      checks.add(new TagCheck(text, entry, cache.link.tags.check(session, cache.name, entry)));
    }
    found.put(keys.get(text), value.withAtMost(TimeUnit.MILLISECONDS.toNanos(millisLeft), asked));
    return true;
  }
}
