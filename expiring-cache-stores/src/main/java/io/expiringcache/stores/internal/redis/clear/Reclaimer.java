package io.expiringcache.stores.internal.redis.clear;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.stores.internal.redis.connection.KeyScan;
import io.expiringcache.stores.internal.redis.connection.Session;
import io.expiringcache.stores.internal.redis.format.ClearScripts;
import io.expiringcache.stores.internal.redis.format.Message;
import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.lettuce.core.ScriptOutputType;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Deletes the entries that clears have left behind, a page at a time with pauses between.
 *
 * <p>One node does so at a time, under a lease in the marker. Every heartbeat looks for work that
 * is left, so another node takes over after a crash. Without SCAN the entries wait for their TTL.
 */
public final class Reclaimer {
  private final RedisKeyNames names;
  private final String node;
  private final Generations generations;
  private final Pause pause;
  private final AtomicBoolean running = new AtomicBoolean();

  /** Runs a task after some time, or at once if the store is closing. */
  public interface Pause {
    void before(Runnable task, long nanos);
  }

  public Reclaimer(RedisKeyNames names, String node, Generations generations, Pause pause) {
    this.names = names;
    this.node = node;
    this.generations = generations;
    this.pause = pause;
  }

  public boolean isRunning() {
    return running.get();
  }

  /** Does nothing if there is nothing to delete, or somebody is at it. Never blocks. */
  public void start(Session session) {
    if (hasWork(session) && running.compareAndSet(false, true)) {
      run(session);
    }
  }

  private boolean hasWork(Session session) {
    return session.isOpen() && !session.refusesScan() && !generations.unreclaimed().isEmpty();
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
        List.of(names.marker()),
        generations.lowerBound(),
        node);
  }

  /** Yields whether it got further than any pass before. */
  private CompletableFuture<Boolean> pass(Session session, long upTo) {
    return generations
        .update(session)
        .thenCompose(
            updated -> {
              boolean advances = upTo > generations.reclaimed();
              Set<String> caches = generations.unreclaimed();
              return scan(session, caches)
                  .thenCompose(done -> end(session, caches, upTo))
                  .thenApply(done -> advances);
            });
  }

  private CompletableFuture<?> scan(Session session, Set<String> caches) {
    if (caches.isEmpty()) {
      return CompletableFuture.completedFuture(true);
    }
    boolean one = caches.size() == 1 && !caches.contains(Generations.ALL);
    return KeyScan.run(
        one ? names.key(caches.iterator().next(), "") : names.all(),
        session,
        keys -> CompletableFuture.allOf(delete(session, caches, keys), lease(session)),
        next -> pause.before(next, KeyScan.PAUSE_NANOS));
  }

  private CompletableFuture<?> delete(Session session, Set<String> caches, List<String> keys) {
    Map<String, Long> generationOf = new LinkedHashMap<>();
    for (String key : keys) {
      String cache = names.cacheOf(key);
      if (cache != null && (caches.contains(cache) || caches.contains(Generations.ALL))) {
        generationOf.put(key, generations.of(cache));
      }
    }
    return session.forGroups(
        List.copyOf(generationOf.keySet()),
        group ->
            session.eval(
                ClearScripts.DELETE_CLEARED,
                ScriptOutputType.INTEGER,
                group,
                group.stream().map(generationOf::get).toArray()));
  }

  /** Nodes of the first release may have read cleared entries meanwhile, and are told again. */
  private CompletableFuture<?> end(Session session, Set<String> caches, long upTo) {
    List<Object> arguments =
        new ArrayList<>(List.of(generations.lowerBound(), upTo, names.invalidations()));
    for (String cache : caches) {
      arguments.add(
          new Message(
                  node,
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
            List.of(names.marker()),
            arguments.toArray())
        .thenRun(() -> generations.noteReclaimed(upTo));
  }
}
