package io.expiringcache.stores.internal.redis;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Commands over one pair of connections, until the first sign of trouble. This is the circuit
 * breaker: a session that has failed sends nothing more, and the {@link RedisLink} makes a new one.
 *
 * <p>Timeouts are checked by one thread for all commands, since a timer for each would cost a tenth
 * of a round trip. A command behind others that are being answered is given longer.
 */
final class Session {
  private static final int MAX_IN_FLIGHT = 100_000;
  private static final int TOLERATED_FAILURES = 2;
  private static final int PATIENCE_IN_A_QUEUE = 8;
  private static final int BEATS_PER_TOPOLOGY_CHECK = 4;
  private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

  final Connections connections;

  private final long timeout;
  private final Queue<Sent> inFlight = new ConcurrentLinkedQueue<>();
  private final AtomicInteger waiting = new AtomicInteger();
  private final AtomicInteger failuresInARow = new AtomicInteger();
  private volatile @Nullable Throwable failure;
  private final AtomicIntegerArray unansweredProbes;
  private volatile boolean beating;
  private int beats;
  private @Nullable Long closedAt;
  private long lastProgress = System.nanoTime();
  private long lastCheck = System.nanoTime();
  private long awakeSince = System.nanoTime();

  Session(Connections connections, Duration timeout) {
    this.connections = connections;
    this.timeout = timeout.toNanos();
    this.unansweredProbes = new AtomicIntegerArray(connections.masters.size());
  }

  boolean isOpen() {
    return failure == null && !connections.broken;
  }

  Throwable failure() {
    return Objects.requireNonNullElseGet(failure, () -> new IOException("The connection was lost"));
  }

  /** Only marks it: the caller may hold locks that the waiting commands' callbacks need. */
  void fail(Throwable cause) {
    if (isOpen()) {
      failure = Failures.unwrap(cause);
    }
  }

  <T> CompletableFuture<T> send(
      Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> command) {
    CompletableFuture<T> reply = new CompletableFuture<>();
    if (waiting.incrementAndGet() > MAX_IN_FLIGHT) {
      fail(new IOException("Too many commands are waiting"));
    }
    Futures.whenDone(reply, (value, thrown) -> ended(thrown));
    inFlight.add(new Sent(reply, System.nanoTime()));
    try {
      if (isOpen()) {
        Futures.whenDone(
            command.apply(connections.commands), (value, thrown) -> complete(reply, value, thrown));
      } else {
        reply.completeExceptionally(failure());
      }
    } catch (RuntimeException e) {
      reply.completeExceptionally(e);
    }
    return reply;
  }

  static <T> void complete(
      CompletableFuture<T> reply, @Nullable T value, @Nullable Throwable thrown) {
    if (thrown == null) {
      reply.complete(value);
    } else {
      reply.completeExceptionally(thrown);
    }
  }

  private void ended(@Nullable Throwable thrown) {
    waiting.decrementAndGet();
    if (thrown == null) {
      failuresInARow.set(0);
    } else if (failuresInARow.incrementAndGet() > TOLERATED_FAILURES) {
      fail(thrown);
    }
  }

  /** Arguments that are not bytes are sent as their text. */
  <T> CompletableFuture<T> eval(
      String script, ScriptOutputType output, List<String> keys, Object... arguments) {
    byte[][] encoded = new byte[arguments.length][];
    Arrays.setAll(
        encoded,
        i ->
            arguments[i] instanceof byte[] bytes
                ? bytes
                : arguments[i].toString().getBytes(StandardCharsets.UTF_8));
    return send(redis -> redis.eval(script, output, keys.toArray(String[]::new), encoded));
  }

  /** A planned failover breaks no connection, so only asking shows it. */
  CompletableFuture<?> checkTopology() {
    return send(redis -> connections.masters.get(0).clusterNodes())
        .thenAccept(
            nodes -> {
              if (!connections.hasSameMasters(nodes)) {
                IllegalStateException changed =
                    new IllegalStateException("The cluster's masters have changed");
                fail(changed);
                throw changed;
              }
            });
  }

  /**
   * Asks each master for its time. That lets a plain read tell how much life a value has left, and
   * finds a silent master whose failures the others' answers would hide.
   */
  @SuppressWarnings("FutureReturnValueIgnored") // What it finds fails the session.
  void checkMasters() {
    if (connections.cluster && ++beats % BEATS_PER_TOPOLOGY_CHECK == 0) {
      checkTopology();
    }
    for (int i = 0; i < connections.masters.size(); i++) {
      int master = i;
      long asked = System.nanoTime();
      Futures.whenDone(
          send(redis -> connections.masters.get(master).time()),
          (time, thrown) -> {
            if (time != null) {
              connections.noteTime(master, time, asked);
              unansweredProbes.set(master, 0);
            } else if (unansweredProbes.incrementAndGet(master) > TOLERATED_FAILURES) {
              fail(requireNonNull(thrown));
            }
          });
    }
  }

  /** The time on Redis's clock after which a put that is sent now must no longer be kept. */
  long putDeadline() {
    return connections.serverMillis() + TimeUnit.NANOSECONDS.toMillis(timeout);
  }

  /**
   * Whether it failed long enough ago that its invalidations are back in their queues, and that no
   * put of its, still in the network, can be kept. On the thread that checks.
   */
  boolean hasSettled() {
    return closedAt != null && System.nanoTime() - closedAt > timeout;
  }

  void expectHeartbeats() {
    connections.lastHeard = System.nanoTime();
    beating = true;
  }

  boolean isIdle() {
    return waiting.get() == 0;
  }

  /**
   * Ends the commands that are overdue, or all of them if the session has failed. One thread only.
   */
  void check() {
    long now = System.nanoTime();
    if (now - lastCheck > timeout) {
      // This process was paused. Redis may well have answered meanwhile.
      awakeSince = now;
    }
    lastCheck = now;
    if (beating
        && now - connections.lastHeard > SILENCE_NANOS + timeout
        && now - awakeSince > SILENCE_NANOS) {
      fail(new TimeoutException("The subscription has gone silent"));
    }
    if (!isOpen() && closedAt == null) {
      closedAt = now;
      connections.close();
    }
    for (Sent first = inFlight.peek(); first != null; first = inFlight.peek()) {
      if (first.reply.isDone()) {
        lastProgress = now;
      } else if (!isOpen()) {
        first.reply.completeExceptionally(failure());
      } else if (isOverdue(now - first.at, now)) {
        first.reply.completeExceptionally(new TimeoutException("Redis did not answer in time"));
      } else {
        return;
      }
      inFlight.remove();
    }
  }

  private boolean isOverdue(long age, long now) {
    boolean stalled = age > timeout && now - lastProgress > timeout && now - awakeSince > timeout;
    return stalled || age > PATIENCE_IN_A_QUEUE * timeout;
  }

  private record Sent(CompletableFuture<?> reply, long at) {}
}
