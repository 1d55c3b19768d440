package io.expiringcache.stores.internal.redis.connection;

import io.expiringcache.internal.support.Futures;
import io.expiringcache.stores.internal.redis.format.Scripts;
import io.lettuce.core.ScriptOutputType;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Tells whether Redis may have lost writes since the last session, and with them invalidations.
 *
 * <p>It may have if a master has restarted or been replaced, which its id shows. Where the server
 * tells no id, this node counts up a key on each master, with every heartbeat and after every
 * invalidation. A server loses only the end of what was written, so if the count is intact, so is
 * all that came before it.
 *
 * <p>A full server may also evict the key, which loses no invalidation. A count that is gone is
 * taken for that only if the node has stayed connected. Since a proxy can hide a failover, the
 * server's script interpreter must also be at the same address in memory, as it is not in another
 * process.
 */
public final class LostWriteDetector {
  private final Map<String, Count> counts = new ConcurrentHashMap<>();
  private final AtomicLong sequence = new AtomicLong();
  private volatile Set<String> servers = Set.of();
  private volatile boolean countFell;

  /** The highest number that a server has confirmed, and the address that it gave. */
  private record Count(long number, String process) {}

  /** Returns a name for the loss, which is the same on every node, or null if there was none. */
  public @Nullable String lossBefore(Session fresh, boolean stayedConnected)
      throws InterruptedException, ExecutionException {
    if (!fresh.connections.servers.containsAll(servers)) {
      return "servers " + fresh.connections.servers;
    }
    Futures.all(counts.keySet().stream().map(key -> raise(fresh, key, stayedConnected))).get();
    return countFell ? "count" : null;
  }

  /** To be called once a loss has been made up for. */
  public void forgetLoss() {
    servers = Set.of();
    counts.clear();
    countFell = false;
  }

  public void continueWith(Session fresh) throws InterruptedException, ExecutionException {
    count(fresh).get();
    servers = fresh.connections.servers;
    counts.keySet().retainAll(countedKeys(fresh));
  }

  /** Completes when the write has, and a loss of it would be noticed. */
  public CompletableFuture<?> confirm(CompletableFuture<?> write, Session session) {
    return countedKeys(session).isEmpty() ? write : write.thenCompose(done -> count(session));
  }

  /** A proxy may keep the connection open through a failover, so every reply is checked. */
  public CompletableFuture<?> count(Session session) {
    return Futures.all(countedKeys(session).stream().map(key -> raise(session, key, true)))
        .thenRun(
            () -> {
              if (countFell) {
                session.fail(new IllegalStateException("Redis has lost writes"));
              }
            });
  }

  private CompletableFuture<?> raise(Session session, String key, boolean stayedConnected) {
    Count before = counts.get(key);
    // Drawn as it is sent, so that a command that has waited does not bring an older number.
    AtomicLong sent = new AtomicLong();
    LongSupplier next = () -> sent.updateAndGet(none -> sequence.incrementAndGet());
    return session
        .<List<Object>>eval(Scripts.COUNT, ScriptOutputType.MULTI, List.of(key), next)
        .thenAccept(
            reply -> {
              long found = (Long) reply.get(0);
              String process = new String((byte[]) reply.get(1), StandardCharsets.UTF_8);
              if (before != null
                  && found < before.number
                  && !(found == 0 && stayedConnected && process.equals(before.process))) {
                countFell = true;
              }
              counts.merge(
                  key,
                  new Count(sent.get(), process),
                  (one, other) -> one.number > other.number ? one : other);
            });
  }

  private static List<String> countedKeys(Session session) {
    return session.connections.servers.isEmpty() ? session.connections.countKeys : List.of();
  }
}
