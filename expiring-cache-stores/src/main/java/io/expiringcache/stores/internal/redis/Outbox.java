package io.expiringcache.stores.internal.redis;

import io.expiringcache.stores.internal.codec.KeyCodec;
import io.expiringcache.stores.internal.codec.LongKeys;
import io.lettuce.core.ScriptOutputType;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Sends one cache's invalidations in order, and keeps those that fail until they can be replayed.
 *
 * <p>A put that cannot be sent is kept as a removal: by the time Redis is back, its value may be
 * outdated. A removal by prefix takes many commands, so until it has ended the keys under it are
 * not read from Redis, and puts to them are removals too.
 */
@SuppressWarnings(
    "FutureReturnValueIgnored") // What fails in a retry or a replay returns to the backlog.
final class Outbox {
  private static final int MAX_BACKLOG = 10_000;
  private static final int MAX_PREFIXES = 100;
  private static final CompletableFuture<?> NOT_SENT = CompletableFuture.completedFuture(null);

  private final RedisLink link;
  private final String cache;
  private final boolean holdsValues;
  private final Runnable onFailure;
  private final List<String> removing = new ArrayList<>();
  private final Set<String> missedKeys = new HashSet<>();
  private final Set<String> missedPrefixes = new HashSet<>();
  private boolean missedDrop;
  private @Nullable Session session;

  Outbox(RedisLink link, String cache, boolean holdsValues, Runnable onFailure) {
    this.link = link;
    this.cache = cache;
    this.holdsValues = holdsValues;
    this.onFailure = onFailure;
  }

  /** Returns null, and counts that, if Redis cannot be used. */
  synchronized @Nullable Session open() {
    if (session != null && session.isOpen()) {
      return session;
    }
    onFailure.run();
    return null;
  }

  synchronized boolean isBeingRemoved(String key) {
    return !removing.isEmpty()
        && removing.stream().anyMatch(prefix -> KeyCodec.startsWith(key, prefix));
  }

  synchronized CompletableFuture<?> put(String key, String version, byte[] record, long millis) {
    return isBeingRemoved(key)
        ? remove(key)
        : invalidate(
            key,
            open -> script(open, Scripts.PUT, key, version, record, millis, open.putDeadline()));
  }

  synchronized CompletableFuture<?> remove(String key) {
    return invalidate(
        key, open -> holdsValues ? script(open, Scripts.REMOVE, key) : publish(open, false, key));
  }

  private CompletableFuture<?> invalidate(
      String key, Function<Session, CompletableFuture<?>> command) {
    return attempt(
        command,
        () -> remove(key),
        () -> {
          if (!missedPrefixes.contains("")) {
            missedKeys.add(key);
          }
        });
  }

  synchronized CompletableFuture<?> removeByPrefix(String prefix) {
    return attempt(
        open -> {
          if (!holdsValues) {
            return publish(open, true, prefix);
          }
          removing.add(prefix);
          // The key that is just these parts has no colon after them, so the pattern misses it.
          CompletableFuture<?> exact =
              prefix.isEmpty() ? NOT_SENT : script(open, Scripts.REMOVE, prefix);
          return exact
              .thenCompose(
                  done ->
                      KeyPurge.keysStartingWith(
                          link.names.key(cache, prefix.isEmpty() ? "" : prefix + ":"), open))
              .thenCompose(done -> publish(open, true, prefix))
              .whenComplete((done, failure) -> endRemoving(prefix, open, failure));
        },
        () -> removeByPrefix(prefix),
        () -> missedPrefixes.add(prefix));
  }

  private synchronized void endRemoving(String prefix, Session used, @Nullable Throwable failure) {
    if (failure != null) {
      // First, so that there is no moment at which the half-removed keys can be read.
      used.fail(failure);
    }
    removing.remove(prefix);
  }

  /** For a key that has no text: other nodes can only be told to drop all their copies. */
  synchronized CompletableFuture<?> dropElsewhere() {
    return attempt(open -> publish(open, true, ""), this::dropElsewhere, () -> missedDrop = true);
  }

  /** The future never fails. After a failure, the retry finds the session closed, or a new one. */
  private CompletableFuture<?> attempt(
      Function<Session, CompletableFuture<?>> command, Runnable retry, Runnable keep) {
    Session open = open();
    if (open != null) {
      return command
          .apply(open)
          .exceptionally(
              failure -> {
                open.fail(failure);
                retry.run();
                return null;
              });
    }
    keep.run();
    if (missedKeys.size() > MAX_BACKLOG
        || missedPrefixes.size() > MAX_PREFIXES
        || missedPrefixes.contains("")) {
      missedKeys.clear();
      missedPrefixes.clear();
      missedPrefixes.add("");
    }
    return NOT_SENT;
  }

  private CompletableFuture<?> script(Session open, String script, String key, Object... more) {
    Stream<Object> first =
        Stream.of(link.names.invalidations(), new Message(link.node, cache, false, key).bytes());
    return open.eval(
        script,
        ScriptOutputType.INTEGER,
        List.of(link.names.key(cache, LongKeys.stored(key))),
        Stream.concat(first, Stream.of(more)).toArray());
  }

  private CompletableFuture<?> publish(Session open, boolean byPrefix, String text) {
    return open.send(
        redis ->
            redis.publish(
                link.names.invalidations(), new Message(link.node, cache, byPrefix, text).bytes()));
  }

  /** Replays what was missed. Holding the lock meanwhile puts it ahead of every later command. */
  synchronized void resume(Session fresh) {
    session = fresh;
    List<String> keys = List.copyOf(missedKeys);
    List<String> prefixes = List.copyOf(missedPrefixes);
    missedKeys.clear();
    missedPrefixes.clear();
    prefixes.forEach(this::removeByPrefix);
    keys.forEach(this::remove);
    if (missedDrop) {
      missedDrop = false;
      dropElsewhere();
    }
  }

  synchronized boolean hasBacklog() {
    return missedDrop || !missedKeys.isEmpty() || !missedPrefixes.isEmpty();
  }
}
