package io.expiringcache.stores.internal.redis;

import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.Callbacks;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.ScriptOutputType;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * This node's tie to Redis: it keeps a {@link Session} open, and recovers when one fails.
 *
 * <p>Recovery goes in this order, so that nothing stale survives it. Let the failed session settle.
 * Subscribe. If the server is not the one from before, delete the application's keys, since it may
 * have lost invalidations. Drop memory, since this node may have. Then let each cache replay its
 * own, ahead of any new command.
 */
public final class RedisLink {
  private static final System.Logger LOG = System.getLogger("io.expiringcache");
  private static final long BEAT_MILLIS = 500;

  final String node = UUID.randomUUID().toString();
  final RedisKeyNames names;
  final Callbacks callbacks = new Callbacks("redis");
  final Set<RedisLease> renewed = ConcurrentHashMap.newKeySet();

  /** One thread for timeouts, which must go on while the other is connecting. */
  private final ScheduledExecutorService timers =
      Executors.newScheduledThreadPool(2, Threads.named("redis-timer"));

  private final Map<String, RedisCache<?, ?>> caches = new ConcurrentHashMap<>();
  private final Inbox inbox = new Inbox(node, caches);
  private final Set<Runnable> paused = ConcurrentHashMap.newKeySet();
  private final Set<Session> watched = ConcurrentHashMap.newKeySet();
  private final FailureLog log =
      new FailureLog("Redis cannot be used, so its caches run on memory alone", System::nanoTime);
  private final Connector connector;
  private final Duration timeout;

  private volatile @Nullable Session session;
  private volatile String problem = "Not connected yet";
  private volatile boolean closed;
  private Set<String> servers = Set.of();
  private boolean warned;

  @SuppressWarnings("FutureReturnValueIgnored") // The tasks end with their timers.
  public RedisLink(
      Supplier<? extends AbstractRedisClient> client, RedisKeyNames names, Duration timeout) {
    this.connector =
        new Connector(
            () ->
                new Connections(
                    client.get(), names.invalidations(), names.heartbeat(node), inbox::accept),
            timeout);
    this.names = names;
    this.timeout = timeout;
    long tick = Math.max(1, Math.min(25, timeout.toMillis() / 5));
    timers.scheduleWithFixedDelay(this::checkTimeouts, tick, tick, TimeUnit.MILLISECONDS);
    beat();
    timers.scheduleWithFixedDelay(this::beat, BEAT_MILLIS, BEAT_MILLIS, TimeUnit.MILLISECONDS);
  }

  public Optional<String> problem() {
    Session current = session;
    return current == null
        ? Optional.of(problem)
        : current.isOpen() ? Optional.empty() : Optional.of(describe(current.failure()));
  }

  /** Only the type: an error from Redis can quote a command's arguments. */
  private static String describe(Throwable failure) {
    return "Redis cannot be used (" + failure.getClass().getSimpleName() + ")";
  }

  synchronized void attach(String name, RedisCache<?, ?> cache) {
    if (caches.putIfAbsent(name, cache) != null) {
      throw new IllegalStateException("The Redis store already has a cache named '" + name + "'");
    }
    Optional.ofNullable(session).ifPresent(cache.outbox::resume);
  }

  /** Runs a task after a pause, or at closing if that is sooner. Returns false if it is closed. */
  @SuppressWarnings("FutureReturnValueIgnored") // The task reports through its own future.
  boolean after(long nanos, Runnable task) {
    Runnable once =
        () -> {
          if (paused.remove(task)) {
            task.run();
          }
        };
    paused.add(task);
    try {
      timers.schedule(once, nanos, TimeUnit.NANOSECONDS);
      return true;
    } catch (RejectedExecutionException e) {
      return !paused.remove(task);
    }
  }

  private void checkTimeouts() {
    watched.forEach(Session::check);
    watched.removeIf(Session::hasSettled);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // The proof of a heartbeat is its arrival.
  private void beat() {
    Session current = session;
    if (current != null && current.isOpen()) {
      current.send(redis -> redis.publish(names.heartbeat(node), new byte[0]));
      current.checkMasters();
      connector.dropLate();
      renewed.removeIf(lease -> !lease.renew(current));
      return;
    }
    try {
      if (current != null) {
        report(current.failure());
        session = null;
      }
      if (watched.isEmpty()) {
        recover();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException | RuntimeException e) {
      report(e instanceof ExecutionException && e.getCause() != null ? e.getCause() : e);
    }
  }

  private void report(Throwable failure) {
    if (!closed) {
      problem = describe(failure);
      warned |= log.report(failure);
    }
  }

  private void recover() throws InterruptedException, ExecutionException, TimeoutException {
    Session fresh = new Session(connector.connect(), timeout);
    watched.add(fresh);
    try {
      if (!servers.isEmpty() && !servers.equals(fresh.connections.servers)) {
        KeyPurge.keysStartingWith(names.all(), fresh).get();
        fresh
            .send(redis -> redis.publish(names.invalidations(), Message.everything(node).bytes()))
            .get();
      }
      // A server that is loading, read-only or without quorum connects well enough, but fails this.
      for (String key : fresh.connections.probeKeys) {
        fresh
            .eval(Scripts.REMOVE, ScriptOutputType.INTEGER, List.of(key), names.heartbeat(node), "")
            .get();
      }
      servers = fresh.connections.servers;
      inbox.dropEverything();
    } catch (InterruptedException | ExecutionException | RuntimeException e) {
      fresh.fail(e);
      throw e;
    }
    synchronized (this) {
      caches.values().forEach(cache -> cache.outbox.resume(fresh));
      session = fresh;
    }
    fresh.expectHeartbeats();
    if (warned) {
      warned = false;
      LOG.log(Level.INFO, "Redis can be used again");
    }
  }

  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    // Invalidations that nobody waited for are on their way, and timeouts bound this wait.
    long patience = System.nanoTime() + timeout.multipliedBy(4).toNanos();
    while (watched.stream().anyMatch(each -> each.isOpen() && !each.isIdle())
        && patience - System.nanoTime() > 0) {
      LockSupport.parkNanos(1_000_000);
    }
    Threads.interruptAndAwait(timers);
    connector.close();
    watched.forEach(each -> each.fail(new IOException("The store is closed")));
    checkTimeouts();
    if (caches.values().stream().anyMatch(cache -> cache.outbox.hasBacklog())) {
      LOG.log(
          Level.WARNING,
          "Invalidations that never reached Redis are lost. Their entries can be read until they expire.");
    }
    List.copyOf(paused).stream().filter(paused::remove).forEach(Runnable::run);
    inbox.close();
    callbacks.close();
  }
}
