package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.support.Futures;
import io.lettuce.core.ScriptOutputType;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Deletes the entries that clears have left behind, a page at a time with pauses between.
 *
 * <p>One node does so at a time, under a lease in the marker. Every heartbeat looks for work that
 * is left, so another node takes over after a crash. Without SCAN the entries wait for their TTL.
 */
final class Reclaimer {
  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  private final RedisLink link;
  private final AtomicBoolean running = new AtomicBoolean();

  Reclaimer(RedisLink link) {
    this.link = link;
  }

  boolean isRunning() {
    return running.get();
  }

  /** Does nothing if there is nothing to delete, or somebody is at it. Never blocks. */
  void start(Session session) {
    if (hasWork(session) && running.compareAndSet(false, true)) {
      run(session);
    }
  }

  private boolean hasWork(Session session) {
    return session.isOpen() && !session.refusesScan && !link.generations.unreclaimed().isEmpty();
  }

  private void run(Session session) {
    Futures.whenDone(
        lease(session)
            .thenCompose(
                upTo -> upTo == 0 ? CompletableFuture.completedFuture(false) : pass(session, upTo)),
        (passed, failure) -> {
          if (Objects.equals(passed, true) && hasWork(session)) {
            run(session);
          } else {
            running.set(false);
          }
        });
  }

  /** Yields the newest generation, or 0 if another node has the lease. */
  private CompletableFuture<Long> lease(Session session) {
    return session.eval(
        ClearScripts.BEGIN_RECLAIMING,
        ScriptOutputType.INTEGER,
        List.of(link.names.marker()),
        link.generations.lowerBound(),
        link.node);
  }

  /** Yields whether it got further than any pass before. */
  private CompletableFuture<Boolean> pass(Session session, long upTo) {
    return link.generations
        .update(session)
        .thenCompose(
            updated -> {
              boolean advances = upTo > link.generations.reclaimed();
              Set<String> caches = link.generations.unreclaimed();
              return scan(session, caches)
                  .thenCompose(done -> end(session, caches, upTo))
                  .thenApply(done -> advances);
            });
  }

  private CompletableFuture<?> scan(Session session, Set<String> caches) {
    if (caches.isEmpty()) {
      return Outbox.DONE;
    }
    boolean one = caches.size() == 1 && !caches.contains(Generations.ALL);
    return KeyScan.run(
        one ? link.names.key(caches.iterator().next(), "") : link.names.all(),
        session,
        keys -> CompletableFuture.allOf(delete(session, caches, keys), lease(session)),
        this::pause);
  }

  private CompletableFuture<?> delete(Session session, Set<String> caches, List<String> keys) {
    Map<String, Long> generations = new LinkedHashMap<>();
    for (String key : keys) {
      String cache = link.names.cacheOf(key);
      if (cache != null && (caches.contains(cache) || caches.contains(Generations.ALL))) {
        generations.put(key, link.generations.of(cache));
      }
    }
    return session.forGroups(
        List.copyOf(generations.keySet()),
        group ->
            session.eval(
                ClearScripts.DELETE_CLEARED,
                ScriptOutputType.INTEGER,
                group,
                group.stream().map(generations::get).toArray()));
  }

  private void pause(Runnable next) {
    if (link.isClosing() || !link.after(PAUSE_NANOS, next)) {
      next.run();
    }
  }

  /** Nodes of the first release may have read cleared entries meanwhile, and are told again. */
  private CompletableFuture<?> end(Session session, Set<String> caches, long upTo) {
    List<Object> arguments =
        new ArrayList<>(List.of(link.generations.lowerBound(), upTo, link.names.invalidations()));
    for (String cache : caches) {
      arguments.add(
          new Message(
                  link.node,
                  session.connections.database,
                  upTo,
                  Message.Kind.RECLAIMED,
                  cache,
                  List.of(""))
              .bytes());
    }
    return session
        .eval(
            ClearScripts.END_RECLAIMING,
            ScriptOutputType.INTEGER,
            List.of(link.names.marker()),
            arguments.toArray())
        .thenRun(() -> link.generations.noteReclaimed(upTo));
  }
}
