package io.expiringcache.stores.internal.redis.broadcast;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.stores.internal.codec.keys.LongKeys;
import io.expiringcache.stores.internal.redis.clear.Generations;
import io.expiringcache.stores.internal.redis.clear.Reclaimer;
import io.expiringcache.stores.internal.redis.connection.KeyScan;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.Message;
import io.expiringcache.stores.internal.redis.format.MessageSigner;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.expiringcache.stores.internal.redis.format.Scripts;
import io.expiringcache.stores.internal.redis.tags.TagMarkers;
import io.lettuce.core.ScriptOutputType;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.LongSupplier;

/** The commands that carry out one cache's invalidations. Redis changes first, and then tells. */
public final class InvalidationCommands {
  /** The first release drops the whole cache for a message that lists keys, so a few go singly. */
  private static final int MAX_SINGLE_MESSAGES = 32;

  private final RedisKeyNames names;
  private final String node;
  private final MessageSigner signer;
  private final Generations generations;
  private final Reclaimer reclaimer;
  private final TagMarkers markers;
  final String cache;
  private final boolean holdsValues;

  public InvalidationCommands(
      RedisKeyNames names,
      String node,
      MessageSigner signer,
      Generations generations,
      Reclaimer reclaimer,
      TagMarkers markers,
      String cache,
      boolean holdsValues) {
    this.names = names;
    this.node = node;
    this.signer = signer;
    this.generations = generations;
    this.reclaimer = reclaimer;
    this.markers = markers;
    this.cache = cache;
    this.holdsValues = holdsValues;
  }

  CompletableFuture<?> put(
      Session session, String key, String version, byte[] record, long millis) {
    LongSupplier deadline = session::putDeadline;
    return generations.evalStamped(
        session,
        Scripts.PUT,
        ScriptOutputType.INTEGER,
        cache,
        List.of(redisKey(key)),
        names.invalidations(),
        message(session, Message.Kind.KEYS, List.of(key)),
        version,
        record,
        millis,
        deadline);
  }

  CompletableFuture<?> remove(Session session, List<String> keys) {
    List<byte[]> messages =
        keys.size() > MAX_SINGLE_MESSAGES
            ? List.of(message(session, Message.Kind.KEYS, keys))
            : keys.stream().map(key -> message(session, Message.Kind.KEYS, List.of(key))).toList();
    if (!holdsValues) {
      return session.publish(names.invalidations(), messages);
    } else if (keys.size() == 1) {
      return session.eval(
          Scripts.REMOVE,
          ScriptOutputType.INTEGER,
          List.of(redisKey(keys.get(0))),
          names.invalidations(),
          messages.get(0));
    }
    return delete(session, keys.stream().map(this::redisKey).toList())
        .thenCompose(done -> session.publish(names.invalidations(), messages));
  }

  /** The empty prefix clears the cache. So does any other, if the server refuses SCAN. */
  CompletableFuture<?> removeByPrefix(Session session, String prefix) {
    if (!holdsValues) {
      return announce(session, prefix);
    } else if (prefix.isEmpty() || session.refusesScan()) {
      return generations.clear(session, cache).thenRun(() -> reclaimer.start(session));
    }
    // The key that is just these parts has no colon after them, so the pattern misses it.
    return CompletableFuture.allOf(
            remove(session, List.of(prefix)),
            KeyScan.run(
                names.key(cache, prefix + ":"),
                session,
                keys -> delete(session, keys),
                Runnable::run))
        .<Object>thenCompose(done -> announce(session, prefix).thenApply(sent -> true))
        .exceptionallyCompose(
            failure ->
                session.refusesScan()
                    ? removeByPrefix(session, "").thenApply(sent -> true)
                    : CompletableFuture.failedFuture(failure));
  }

  CompletableFuture<?> removeByTags(Session session, Tags tags) {
    return markers.invalidate(session, cache, tags, holdsValues);
  }

  /** Makes the other nodes drop these keys from memory. */
  CompletableFuture<?> announce(Session session, String prefix) {
    return session.publish(
        names.invalidations(), List.of(message(session, Message.Kind.PREFIX, List.of(prefix))));
  }

  private static CompletableFuture<?> delete(Session session, List<String> keys) {
    return session.forGroups(
        keys, group -> session.send(redis -> redis.del(group.toArray(String[]::new))));
  }

  private String redisKey(String key) {
    return names.key(cache, LongKeys.stored(key));
  }

  private byte[] message(Session session, Message.Kind kind, List<String> texts) {
    return signer
        .sign(new Message(node, session.connections.database, 0, kind, cache, texts))
        .bytes();
  }
}
