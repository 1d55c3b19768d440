package io.expiringcache.stores.internal.redis.broadcast;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.stores.internal.codec.keys.KeyCodec;
import io.expiringcache.stores.internal.redis.connection.LinkState;
import io.expiringcache.stores.internal.redis.connection.LostWriteDetector;
import io.expiringcache.stores.internal.redis.connection.Refusal;
import io.expiringcache.stores.internal.redis.connection.Session;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Sends one cache's invalidations in order, and keeps those that fail until they can be replayed.
 *
 * <p>A few removals may be in flight singly. More than that wait in a queue, and go a batch at a
 * time, so a bulk invalidation or a replay floods neither the connection nor Redis. A key whose
 * removal has not been sent, or that is under a prefix being removed, is not read from Redis.
 *
 * <p>A put that cannot be sent is kept as a removal: by the time Redis is back, its value may be
 * outdated. Whatever outgrows its bound becomes a clear, which is always safe.
 */
@SuppressWarnings("FutureReturnValueIgnored") // What fails in a replay returns to the backlog.
public final class Outbox {
  public static final CompletableFuture<Boolean> DONE = CompletableFuture.completedFuture(true);

  private static final int MAX_SINGLES = 16;
  private static final int MAX_QUEUE = 250_000;
  private static final int MAX_BACKLOG = 10_000;
  private static final int MAX_PREFIXES = 100;

  private final InvalidationCommands commands;
  private final LostWriteDetector lostWrites;
  private final LinkState state;
  private final Runnable onFailure;
  private final RemovalQueue queue;
  private final List<String> removing = new ArrayList<>();
  private final Set<String> missedPrefixes = new HashSet<>();
  private final Tags.Backlog missedTags = new Tags.Backlog();
  private boolean missedDrop;
  private int singles;
  private boolean sendingBatch;
  private int unfinished;
  private @Nullable Session session;
  private @Nullable Session refusedBy;

  /** How much a command invalidates, which decides what is tried if Redis refuses it. */
  private enum Scope {
    SOME_KEYS,
    CLEAR,
    CLEAR_AFTER_REFUSAL
  }

  public Outbox(
      InvalidationCommands commands,
      LostWriteDetector lostWrites,
      LinkState state,
      Executor sender,
      Runnable onFailure) {
    this.commands = commands;
    this.lostWrites = lostWrites;
    this.state = state;
    this.onFailure = onFailure;
    this.queue = new RemovalQueue(sender);
  }

  /** Returns null, and counts that, if Redis cannot be used. */
  public synchronized @Nullable Session open() {
    if (isOpen()) {
      return session;
    }
    onFailure.run();
    return null;
  }

  private boolean isOpen() {
    return session != null && session.isOpen();
  }

  public synchronized boolean isBeingRemoved(String key) {
    return queue.contains(key) || isUnderRemovedPrefix(key);
  }

  private boolean isUnderRemovedPrefix(String key) {
    return !removing.isEmpty()
        && removing.stream().anyMatch(prefix -> KeyCodec.startsWith(key, prefix));
  }

  public synchronized CompletableFuture<?> put(
      String key, String version, byte[] record, long millis) {
    if (isUnderRemovedPrefix(key) || (session != null && session.isBusy())) {
      return remove(key);
    }
    RemovalQueue.Batch superseded = queue.contains(key) ? queue.take(key) : null;
    CompletableFuture<?> sent =
        attempt(open -> commands.put(open, key, version, record, millis), () -> queue.keep(key));
    if (superseded != null) {
      superseded.endWith(sent);
    }
    return sent;
  }

  public synchronized CompletableFuture<?> remove(String key) {
    if (!isOpen()
        || (singles < MAX_SINGLES && !sendingBatch && !requireNonNull(session).isBusy())) {
      singles++;
      return remove(List.of(key)).whenComplete((done, failure) -> endSingle());
    }
    CompletableFuture<?> removed = queue.add(key);
    if (queue.size() > MAX_QUEUE) {
      removeByPrefix("");
    }
    sendNextBatch();
    return removed;
  }

  private CompletableFuture<?> remove(List<String> keys) {
    return attempt(open -> commands.remove(open, keys), () -> keys.forEach(queue::keep));
  }

  private synchronized void endSingle() {
    singles--;
  }

  private void sendNextBatch() {
    if (!sendingBatch && queue.size() > 0 && isOpen()) {
      sendingBatch = true;
      RemovalQueue.Batch batch = queue.takeNext();
      batch.endWith(remove(batch.keys()).whenComplete((done, failure) -> endBatch()));
    } else if (!isOpen()) {
      queue.releaseWaiters();
    }
  }

  private synchronized void endBatch() {
    sendingBatch = false;
    sendNextBatch();
  }

  public synchronized CompletableFuture<?> removeByPrefix(String prefix) {
    return removeByPrefix(prefix, prefix.isEmpty() ? Scope.CLEAR : Scope.SOME_KEYS);
  }

  private CompletableFuture<?> removeByPrefix(String prefix, Scope scope) {
    removing.add(prefix);
    RemovalQueue.Batch covered = prefix.isEmpty() ? queue.takeAll() : null;
    CompletableFuture<?> sent =
        attempt(
                open -> commands.removeByPrefix(open, prefix),
                () -> missedPrefixes.add(prefix),
                scope)
            .whenComplete((done, failure) -> endRemoving(prefix));
    if (covered != null) {
      covered.endWith(sent);
    }
    return sent;
  }

  private synchronized void endRemoving(String prefix) {
    removing.remove(prefix);
  }

  /** Reads need not wait for it: their check of an entry's tags follows it on one connection. */
  public synchronized CompletableFuture<?> removeByTags(Tags tags) {
    return attempt(open -> commands.removeByTags(open, tags), () -> missedTags.add(tags));
  }

  /** For a key that has no text: other nodes can only be told to drop all their copies. */
  public synchronized CompletableFuture<?> dropElsewhere() {
    return attempt(open -> commands.announce(open, ""), () -> missedDrop = true);
  }

  private CompletableFuture<?> attempt(
      Function<Session, CompletableFuture<?>> command, Runnable keep) {
    return attempt(command, keep, Scope.SOME_KEYS);
  }

  /** The future never fails: what has not been done by then is in the backlog. */
  private CompletableFuture<?> attempt(
      Function<Session, CompletableFuture<?>> command, Runnable keep, Scope scope) {
    Session open = open();
    if (open == null) {
      addToBacklog(keep);
      return DONE;
    }
    unfinished++;
    return lostWrites
        .confirm(command.apply(open), open)
        .handle((done, failure) -> ended(open, failure, keep, scope))
        .thenCompose(next -> next);
  }

  /**
   * A refusal ends the session like any failure, since recovery finds out what is forbidden and
   * waits for that to change. If recovery finds nothing and the refusal comes again, a replay would
   * go on for ever. A clear is tried instead, and if that is what is refused, it is given up.
   */
  private synchronized CompletableFuture<?> ended(
      Session used, @Nullable Throwable failure, Runnable keep, Scope scope) {
    unfinished--;
    if (failure == null) {
      refusedBy = scope == Scope.CLEAR_AFTER_REFUSAL || used == refusedBy ? refusedBy : null;
      state.noteRefusal(commands.cache, null);
      return DONE;
    }
    onFailure.run();
    Refusal refusal = Refusal.in(failure, "a command");
    if (refusal != null && refusedBy != null && refusedBy != used) {
      if (scope == Scope.SOME_KEYS) {
        return removeByPrefix("", Scope.CLEAR_AFTER_REFUSAL);
      }
      state.noteRefusal(commands.cache, refusal);
      return DONE;
    }
    refusedBy = refusal != null ? used : refusedBy;
    used.fail(failure);
    addToBacklog(keep);
    if (isOpen()) {
      replay();
    }
    return DONE;
  }

  private void addToBacklog(Runnable keep) {
    keep.run();
    queue.releaseWaiters();
    if (queue.size() > (state.isClosing() ? MAX_QUEUE : MAX_BACKLOG)
        || missedPrefixes.size() > MAX_PREFIXES
        || missedPrefixes.contains("")) {
      queue.takeAll();
      missedPrefixes.clear();
      missedPrefixes.add("");
    }
  }

  /** Replays what was missed. Holding the lock meanwhile puts it ahead of every later command. */
  public synchronized void resume(Session fresh) {
    session = fresh;
    replay();
  }

  private void replay() {
    List<String> prefixes = List.copyOf(missedPrefixes);
    missedPrefixes.clear();
    prefixes.forEach(this::removeByPrefix);
    if (!missedTags.isEmpty()) {
      removeByTags(missedTags.take());
    }
    sendNextBatch();
    if (missedDrop) {
      missedDrop = false;
      dropElsewhere();
    }
  }

  /** How many invalidations Redis has not confirmed. A batch in flight counts as one. */
  public synchronized int undelivered() {
    return unfinished
        + queue.size()
        + missedPrefixes.size()
        + (missedDrop ? 1 : 0)
        + (missedTags.isEmpty() ? 0 : 1);
  }
}
