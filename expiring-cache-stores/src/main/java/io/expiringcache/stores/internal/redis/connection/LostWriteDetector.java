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
import org.jspecify.annotations.Nullable;

/**
 * Tells whether Redis may have lost writes since the last session, and with them invalidations.
 *
 * <p>It may have if a master has restarted or been replaced, which its id shows. Where the server
 * tells no id, this node counts up a key on each master, with every heartbeat and after every
 * invalidation. A server loses only the end of what was written, so if the count is intact, so is
 * all that came before it.
 */
public final class LostWriteDetector {
  private final Map<String, Long> counts = new ConcurrentHashMap<>();
  private volatile Set<String> servers = Set.of();
  private volatile boolean countFell;

  /** Returns a name for the loss, which is the same on every node, or null if there was none. */
  public @Nullable String lossBefore(Session fresh)
      throws InterruptedException, ExecutionException {
    if (!fresh.connections.servers.containsAll(servers)) {
      return "servers " + fresh.connections.servers;
    } else if (countFell) {
      return "count";
    }
    for (Map.Entry<String, Long> known : counts.entrySet()) {
      byte[] count = fresh.send(redis -> redis.hget(known.getKey(), "count")).get();
      if (count == null
          || Long.parseLong(new String(count, StandardCharsets.US_ASCII)) < known.getValue()) {
        return "count";
      }
    }
    return null;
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

  public CompletableFuture<?> count(Session session) {
    return Futures.all(countedKeys(session).stream().map(key -> count(session, key)));
  }

  /** A proxy may keep the connection open through a failover, so every reply is checked. */
  private CompletableFuture<?> count(Session session, String key) {
    long before = counts.getOrDefault(key, 0L);
    return session
        .<Long>eval(Scripts.COUNT, ScriptOutputType.INTEGER, List.of(key))
        .thenAccept(
            count -> {
              counts.merge(key, count, Math::max);
              if (count <= before) {
                countFell = true;
                session.fail(new IllegalStateException("Redis has lost writes"));
              }
            });
  }

  private static List<String> countedKeys(Session session) {
    return session.connections.servers.isEmpty() ? session.connections.countKeys : List.of();
  }
}
