package io.expiringcache.stores.internal.redis;

import io.expiringcache.stores.internal.redis.clear.Generations;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.connection.Subscription;
import io.expiringcache.stores.internal.redis.format.Message;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/**
 * Makes a new session safe to use. One thread at a time.
 *
 * <p>The steps go in this order, so that nothing stale survives them. The failed session has
 * settled, and the new one has subscribed. See that the server takes our commands. If it may have
 * lost writes, clear every cache in it. Learn of other nodes' clears. If this node may have missed
 * a message, drop its memory. Only then does each cache replay its own invalidations.
 */
final class SessionRecovery {
  private static final long MIN_ECHO_WAIT_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final String LOST_WRITES =
      "Redis has restarted or failed over, and may have lost invalidations";

  private final RedisLink link;
  private final Heartbeat heartbeat;
  private final long echoWait;

  /** The last good session's, which goes on listening until the next is ready. */
  private volatile @Nullable Subscription listening;

  private volatile @Nullable Subscription replaced;
  private long lostAt = System.nanoTime();

  SessionRecovery(RedisLink link, Heartbeat heartbeat, Duration timeout) {
    this.link = link;
    this.heartbeat = heartbeat;
    this.echoWait = Math.max(MIN_ECHO_WAIT_NANOS, timeout.toNanos());
  }

  void noteOutage() {
    lostAt = System.nanoTime();
  }

  void prepare(Session fresh) throws InterruptedException, ExecutionException {
    heartbeat.probe(fresh).get();
    boolean stayedSubscribed = !link.state.isClosing() && heardEverything(fresh);
    String loss = link.lostWrites.lossBefore(fresh, stayedSubscribed);
    if (loss != null) {
      purge(fresh, loss);
    }
    if (link.holdsValues()) {
      link.tags.update(fresh).get();
      link.generations.update(fresh).get();
    }
    if (!link.state.isClosing() && (loss != null || !stayedSubscribed)) {
      link.dropMemory(
          loss != null
              ? LOST_WRITES
              : "this node was not subscribed to Redis for a while, and may have missed invalidations");
    }
    if (loss != null) {
      link.lostWrites.forgetLoss();
    }
    link.lostWrites.continueWith(fresh);
    closeReplaced();
    replaced = listening;
    listening = fresh.connections.subscription;
  }

  private void purge(Session fresh, String loss) throws InterruptedException, ExecutionException {
    if (link.holdsValues()) {
      long millis = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - lostAt);
      link.generations.purge(fresh, loss, millis, LOST_WRITES).get();
    } else {
      Message all = Message.ofAllKeys(link.node, fresh.connections.database, Generations.ALL);
      fresh.publish(link.names.invalidations(), List.of(all.bytes())).get();
    }
  }

  /** Redis delivers in order, so if the old subscription hears this, it has heard all before. */
  private boolean heardEverything(Session fresh) throws InterruptedException, ExecutionException {
    Subscription old = listening;
    if (old == null || old.isBroken()) {
      return false;
    }
    String text = UUID.randomUUID().toString();
    CompletableFuture<Boolean> heard = old.expect(text);
    CompletableFuture<Boolean> control = fresh.connections.subscription.expect(text);
    heartbeat.publish(fresh, text).get();
    try {
      heard.get(echoWait, TimeUnit.NANOSECONDS);
      return !old.isBroken();
    } catch (TimeoutException e) {
      if (!control.isDone()) {
        // Neither has heard it, so Redis or this process has stalled again. That proves nothing.
        throw new ExecutionException(e);
      }
      return false;
    }
  }

  /** Called a beat after a recovery, since a cluster's masters pass messages on with a delay. */
  void closeReplaced() {
    Optional.ofNullable(replaced).ifPresent(Subscription::close);
    replaced = null;
  }

  /** Lettuce would go on reconnecting it. */
  void closeIfBroken() {
    Optional.ofNullable(listening).filter(Subscription::isBroken).ifPresent(Subscription::close);
  }

  void close() {
    closeReplaced();
    Optional.ofNullable(listening).ifPresent(Subscription::close);
  }
}
