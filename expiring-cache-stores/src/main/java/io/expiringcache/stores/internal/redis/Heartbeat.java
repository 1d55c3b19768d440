package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.stores.internal.redis.connection.Connections;
import io.expiringcache.stores.internal.redis.connection.Refusal;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.Scripts;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.ScriptOutputType;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/** What an open session does twice a second. Nothing here waits for Redis. */
@SuppressWarnings(
    "FutureReturnValueIgnored") // The session counts failures, and the next beat repeats.
final class Heartbeat {
  private static final int BEATS_PER_RARE_CHECK = 4;

  private final RedisLink link;
  private final AtomicBoolean checking = new AtomicBoolean();
  private int beats;

  Heartbeat(RedisLink link) {
    this.link = link;
  }

  void beat(Session session) {
    // The proof of the subscription is that this arrives. A demoted master refuses its write.
    Futures.whenDone(
        publish(session, ""),
        (done, failure) -> {
          if (failure instanceof RedisCommandExecutionException) {
            session.fail(failure);
          }
        });
    Connections connections = session.connections;
    for (int i = 0; i < connections.masters.size(); i++) {
      int master = i;
      long asked = System.nanoTime();
      CompletableFuture<List<byte[]>> time =
          session.sendFirst(redis -> connections.masters.get(master).time());
      time.thenAccept(reply -> connections.noteTime(master, reply, asked));
      if (connections.cluster) {
        // The other masters' answers would hide one that is silent.
        session.failIfFails(time);
      }
    }
    if (++beats % BEATS_PER_RARE_CHECK == 0) {
      if (connections.cluster) {
        session.checkTopology();
      }
      if (link.holdsValues()) {
        link.sweeper.start(session);
      }
    }
    link.renewed.removeIf(lease -> !lease.renew(session));
    link.lostWrites.count(session);
    if (session.sawRefusal.getAndSet(false)) {
      session.failIfFails(probe(session));
    }
    if (link.holdsValues() && checking.compareAndSet(false, true)) {
      Futures.whenDone(
          link.generations.updateOrRestore(session),
          (done, failure) -> {
            checking.set(false);
            if (failure == null) {
              link.reclaimer.start(session);
            } else if (Refusal.in(failure, "") != null) {
              session.fail(failure);
            }
          });
    }
  }

  /**
   * Fails if the server refuses a command that we need. So it does for one that is loading,
   * read-only or without quorum, which connects well enough.
   */
  CompletableFuture<?> probe(Session session) {
    String channel = link.names.heartbeat(link.node);
    Object[] arguments =
        link.holdsValues() ? new Object[] {channel} : new Object[] {channel, "invalidations"};
    return Futures.all(
        session.connections.probeKeys.stream()
            .map(
                key ->
                    session.<List<byte[]>>eval(
                        Scripts.PROBE, ScriptOutputType.MULTI, List.of(key), arguments))
            .map(reply -> reply.thenAccept(Heartbeat::throwIfFailed)));
  }

  private static void throwIfFailed(List<byte[]> commandAndError) {
    if (!commandAndError.isEmpty()) {
      String error = new String(commandAndError.get(1), StandardCharsets.UTF_8);
      Refusal refusal =
          Refusal.ofError(error, new String(commandAndError.get(0), StandardCharsets.UTF_8));
      throw refusal != null ? refusal : new RedisCommandExecutionException(error);
    }
  }

  CompletableFuture<?> publish(Session session, String text) {
    return session.sendFirst(
        Session.script(
            Scripts.REMOVE,
            ScriptOutputType.INTEGER,
            session.connections.probeKeys.subList(0, 1),
            link.names.heartbeat(link.node),
            text));
  }
}
