package io.expiringcache.stores.internal.redis.entries;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ticker;
import io.expiringcache.Ttl;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Store.Change;
import io.expiringcache.internal.spi.Store.Reply;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.stores.internal.codec.crypto.StoreBinding;
import io.expiringcache.stores.internal.codec.keys.KeyCodec;
import io.expiringcache.stores.internal.codec.keys.KeyScope;
import io.expiringcache.stores.internal.codec.records.CacheCodec;
import io.expiringcache.stores.internal.codec.records.TaggedRecord;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import io.expiringcache.stores.internal.redis.RedisLink;
import io.expiringcache.stores.internal.redis.broadcast.Outbox;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.Message;
import io.expiringcache.stores.internal.redis.tags.TagMarkers;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One cache's entries in Redis, or only its invalidations. */
public final class RedisCache<K, V> implements Store<K, V>, RedisLink.AttachedCache {
  final RedisLink link;
  final Outbox outbox;
  final CacheCodec<K, V> codec;
  final String version;
  final String valueField;
  final String untilField;
  final Ticker ticker;

  final String name;
  private final StoreContext<K> cache;
  private final KeyCodec keys;

  /** A put takes no later number, since its value may be one that memory is about to drop. */
  private volatile long tagsHeardUpTo = Long.MAX_VALUE;

  private final boolean holdsValues;
  private final AtomicLong reads = new AtomicLong();

  public RedisCache(RedisLink link, ValueCodec values, StoreContext<K> cache, boolean holdsValues) {
    this.link = link;
    this.cache = cache;
    this.keys = new KeyCodec(values.json);
    this.name = KeyCodec.escape(cache.name());
    this.version = cache.version();
    this.valueField = "value:" + version;
    this.untilField = "until:" + version;
    this.ticker = cache.ticker();
    this.holdsValues = holdsValues;
    this.codec =
        new CacheCodec<>(
            values, StoreBinding.redis(link.names.all()), cache, CacheCodec.wallClock());
    this.outbox = link.newOutbox(name, holdsValues, cache::recordFailure);
    link.attach(name, this);
  }

  String redisKey(String keyText) {
    return link.names.key(name, keyText);
  }

  String newHolder() {
    return link.node + "-" + reads.incrementAndGet();
  }

  <T> List<T> failed(Throwable failure) {
    cache.recordFailure();
    return List.of();
  }

  Ttl waitTimeout() {
    return cache.waitTimeout();
  }

  boolean isExpired(Found<V> value) {
    return cache.isExpired(value);
  }

  @Override
  public boolean holdsValues() {
    return holdsValues;
  }

  @Override
  public Reply<Map<K, Found<V>>> read(Collection<K> keys, Intent intent) {
    return outbox.open() == null
        ? Reply.of(Map.of())
        : new RedisLookup<>(this, codec.byText(keys), intent);
  }

  @Override
  public Change put(K key, V value, Ttl ttl, Tags tags) {
    KeyScope scope = codec.scopeOfKey(key);
    String text = scope.key();
    TaggedRecord tagged = TaggedRecord.of(tags, Math.min(link.tags.latest(), tagsHeardUpTo));
    byte[] record =
        holdsValues ? codec.record(text, value, codec.now(), ttl, tagged, Long.MAX_VALUE) : null;
    if (text == null || record == null) {
      return removal(scope);
    }
    return () -> {
      CompletableFuture<Boolean> admitted = admit(tagged, ttl);
      CompletableFuture<?> sent =
          outbox.put(requireNonNull(scope.announcedKey()), version, record, millis(ttl, tags));
      return reply(tags.isEmpty() ? sent : CompletableFuture.allOf(admitted, sent), () -> {});
    };
  }

  /** Yields false only if a tag may have been invalidated. After a failure, the entry is a miss. */
  private CompletableFuture<Boolean> admit(TaggedRecord entry, Ttl ttl) {
    Session session = entry.tags().isEmpty() ? null : outbox.open();
    return session == null || session.isBusy()
        ? Outbox.DONE
        : link.tags
            .admit(session, name, entry, millis(ttl, entry.tags()))
            .exceptionally(failure -> true);
  }

  /** Not announced: a fill outdates nobody's copy. */
  @Override
  public Change fill(K key, V value, Ttl ttl, Tags tags, @Nullable Lease lease) {
    TaggedRecord tagged =
        TaggedRecord.of(tags, lease instanceof RedisLease own ? own.tagsSince : 0);
    String text = holdsValues ? codec.scopeOfKey(key).key() : null;
    byte[] record =
        holdsValues && (text == null || lease != null)
            ? codec.record(text, value, codec.now(), ttl, tagged, Long.MAX_VALUE)
            : null;
    if (text == null || !(lease instanceof RedisLease held)) {
      return Change.none();
    } else if (record == null) {
      return held.replacing ? remove(key) : Change.none();
    }
    return () -> {
      if (outbox.isBeingRemoved(text)) {
        return Reply.of(true);
      }
      CompletableFuture<Boolean> saved =
          admit(tagged, ttl)
              .thenCombine(held.finish(record, millis(ttl, tags)), Boolean::logicalAnd);
      // The invalidation's own message may still be on its way.
      return reply(
          saved,
          () -> {
            if (!saved.join()) {
              cache.drop(key);
            }
          });
    };
  }

  private static long millis(Ttl ttl, Tags tags) {
    long millis = ttl.toDuration().toMillis();
    return tags.isEmpty() ? millis : Math.min(millis, TagMarkers.MAX_MILLIS);
  }

  @Override
  public Change remove(K key) {
    return removal(codec.scopeOfKey(key));
  }

  @Override
  public Change removeByPrefix(List<?> parts) {
    return removal(codec.scopeOfPrefix(parts));
  }

  @Override
  public Change removeByTags(Tags tags) {
    return () -> reply(outbox.removeByTags(tags), () -> {});
  }

  private Change removal(KeyScope scope) {
    return () -> reply(sendRemoval(scope), () -> {});
  }

  /** A key that has no text is not in Redis, but may be in the memory of other nodes. */
  private CompletableFuture<?> sendRemoval(KeyScope scope) {
    if (scope.announcedKey() != null) {
      return outbox.remove(scope.announcedKey());
    }
    return scope.prefix() != null ? outbox.removeByPrefix(scope.prefix()) : outbox.dropElsewhere();
  }

  private Reply<Boolean> reply(CompletableFuture<?> sent, Runnable afterwards) {
    return link.callbacks.replyAfter(sent, afterwards);
  }

  /**
   * A key that this version cannot read may still equal one of its own, so then all go. A message
   * that is not trusted may be an older node's, so it drops at least what it names.
   */
  @Override
  public void hear(Message message) {
    if (message.kind() == Message.Kind.TAGS) {
      cache.dropByTags(Tags.ofIds(message.texts()));
      return;
    }
    boolean trusted = link.signer.trusts(message);
    for (String text : message.texts()) {
      String readable = trusted ? text : keys.harmlessPrefix(text);
      if (readable.isEmpty() && !text.isEmpty()) {
        dropMemory("an invalidation of one of its keys was not signed with the secret");
        return;
      } else if (!drop(readable, message.kind() == Message.Kind.KEYS && readable.equals(text))) {
        dropMemory("another node invalidated a key that this one cannot read");
        return;
      }
    }
  }

  /** Returns false if the text cannot be read. */
  private boolean drop(String text, boolean isKey) {
    K key = isKey ? codec.key(text) : null;
    List<?> parts = isKey ? null : codec.prefix(text);
    if (key != null) {
      cache.drop(key);
    } else if (parts != null) {
      cache.dropByPrefix(parts);
    }
    return key != null || parts != null;
  }

  @Override
  public long tagsHeardUpTo() {
    return tagsHeardUpTo;
  }

  @Override
  public void tagsHeardUpTo(long number) {
    tagsHeardUpTo = number;
  }

  @Override
  public Outbox outbox() {
    return outbox;
  }

  @Override
  public void dropMemory(String reason) {
    cache.dropByPrefix(List.of());
    cache.recordDrop();
    link.state.warn("Cache '" + cache.name() + "' was emptied in memory, because " + reason + ".");
  }

  @Override
  public void notePurge() {
    if (holdsValues) {
      cache.recordPurge();
    }
  }

  /** Redis expires keys by itself. */
  @Override
  public void sweep() {}

  /** It goes on listening: a closed cache still answers, and must not go stale. */
  @Override
  public void close() {}
}
