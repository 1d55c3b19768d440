package io.expiringcache.stores.internal.redis.connection;

import io.expiringcache.internal.support.Failures;
import io.expiringcache.internal.support.Futures;
import io.expiringcache.internal.support.Threads;
import io.expiringcache.stores.internal.redis.format.Scripts;
import io.lettuce.core.RedisFuture;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.netty.util.concurrent.FastThreadLocalThread;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Commands over one set of connections, until the first sign of trouble. This is the circuit
 * breaker: a session that has failed sends nothing more, and the {@code RedisLink} makes a new one.
 *
 * <p>Only so many commands are in flight, and the rest wait here in order. They are then sent from
 * one of our threads. So are those of an event loop, which would overtake what is queued for it. A
 * script with many keys or bytes counts as many commands, or those behind it would time out.
 *
 * <p>Timeouts are checked by one thread for all commands, since a timer for each would cost a tenth
 * of a round trip. A command behind others that are being answered is given longer.
 */
public final class Session {
  private static final int MAX_IN_FLIGHT = 512;
  private static final int KEYS_PER_COMMAND = 4;
  private static final int BYTES_PER_COMMAND = 8 * 1024;
  private static final int BUSY_QUEUE = 100_000;
  private static final int MAX_QUEUE = 2 * BUSY_QUEUE;
  private static final int TOLERATED_FAILURES = 2;
  private static final int PATIENCE_IN_A_QUEUE = 8;
  private static final long SILENCE_NANOS = TimeUnit.SECONDS.toNanos(2);

  public final Connections connections;

  /** Set once this server has refused SCAN, which is then not asked of it again. */
  volatile boolean refusesScan;

  /** Set by any refusal, until the next heartbeat has found out whether it matters. */
  public final AtomicBoolean sawRefusal = new AtomicBoolean();

  private final long timeout;
  private final Executor sender;
  private final Queue<Command<?>> queued = new ConcurrentLinkedQueue<>();
  private final AtomicInteger queuedCount = new AtomicInteger();
  private final AtomicBoolean sending = new AtomicBoolean();
  private final Queue<Sent> inFlight = new ConcurrentLinkedQueue<>();
  private final AtomicInteger inFlightCount = new AtomicInteger();
  private final AtomicInteger failuresInARow = new AtomicInteger();
  private volatile @Nullable Throwable failure;
  private volatile boolean beating;
  private volatile boolean endedCleanly;
  private @Nullable Long closedAt;
  private long lastProgress = System.nanoTime();
  private long lastCheck = System.nanoTime();
  private long awakeSince = System.nanoTime();

  private record Command<T>(
      Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> call,
      CompletableFuture<T> reply,
      int weight) {}

  private record Sent(CompletableFuture<?> reply, long at) {}

  public Session(Connections connections, Duration timeout, Executor sender) {
    this.connections = connections;
    this.timeout = timeout.toNanos();
    this.sender = sender;
  }

  public boolean refusesScan() {
    return refusesScan;
  }

  public boolean isOpen() {
    return failure == null && !connections.areBroken();
  }

  /** Whether so much is waiting that values should not be sent. */
  public boolean isBusy() {
    return queuedCount.get() >= BUSY_QUEUE;
  }

  public boolean isIdle() {
    return queuedCount.get() == 0 && inFlightCount.get() == 0;
  }

  public Throwable failure() {
    return Objects.requireNonNullElseGet(failure, () -> new IOException("The connection was lost"));
  }

  /** Ends the session. If it has nothing in flight, it counts as settled at once. */
  public void close() {
    endedCleanly = isOpen() && isIdle();
    fail(new IOException("The store is closed"));
    endedCleanly &= isIdle();
    connections.close();
  }

  public void failIfFails(CompletableFuture<?> reply) {
    Futures.whenDone(reply, (value, thrown) -> Optional.ofNullable(thrown).ifPresent(this::fail));
  }

  /**
   * Only marks the session as failed: the caller may hold locks that the waiting commands'
   * callbacks need.
   */
  public void fail(Throwable cause) {
    if (isOpen()) {
      failure = Failures.unwrap(cause);
    }
  }

  public <T> CompletableFuture<T> send(
      Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> call) {
    return send(call, 1);
  }

  /** Sends a command that keeps Redis as busy as this many small ones would. */
  public <T> CompletableFuture<T> send(
      Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> call, int weight) {
    Command<T> command = new Command<>(call, new CompletableFuture<>(), weight);
    boolean waits =
        queuedCount.get() > 0
            || inFlightCount.get() >= MAX_IN_FLIGHT
            || Thread.currentThread() instanceof FastThreadLocalThread;
    if (!waits || !isOpen()) {
      dispatch(command);
      return command.reply;
    }
    if (queuedCount.incrementAndGet() > MAX_QUEUE) {
      fail(new IOException("Too many commands are waiting"));
    }
    queued.add(command);
    wakeSender();
    return command.reply;
  }

  /** Sends a command ahead of those that wait. */
  public <T> CompletableFuture<T> sendFirst(
      Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> call) {
    Command<T> command = new Command<>(call, new CompletableFuture<>(), 1);
    dispatch(command);
    return command.reply;
  }

  private <T> void dispatch(Command<T> command) {
    CompletableFuture<T> reply = command.reply;
    int weight = command.weight;
    inFlightCount.addAndGet(weight);
    Futures.whenDone(reply, (value, thrown) -> ended(weight, thrown));
    inFlight.add(new Sent(reply, System.nanoTime()));
    try {
      if (isOpen()) {
        Futures.whenDone(
            command.call.apply(connections.commands),
            (value, thrown) -> complete(reply, value, thrown));
      } else {
        reply.completeExceptionally(failure());
      }
    } catch (RuntimeException e) {
      reply.completeExceptionally(e);
    }
  }

  private void wakeSender() {
    if (maySendQueued(MAX_IN_FLIGHT / 2)
        && sending.compareAndSet(false, true)
        && !Threads.offer(sender, this::sendQueued)) {
      fail(new IOException("The store is closed"));
      sendQueued();
    }
  }

  private boolean maySendQueued(int limit) {
    return !queued.isEmpty() && (inFlightCount.get() < limit || !isOpen());
  }

  private void sendQueued() {
    while (maySendQueued(MAX_IN_FLIGHT)) {
      dispatch(queued.remove());
      // Only now, so that no later command is sent directly while this one is in neither place.
      queuedCount.decrementAndGet();
    }
    sending.set(false);
    wakeSender();
  }

  static <T> void complete(
      CompletableFuture<T> reply, @Nullable T value, @Nullable Throwable thrown) {
    if (thrown == null) {
      reply.complete(value);
    } else {
      reply.completeExceptionally(thrown);
    }
  }

  private void ended(int weight, @Nullable Throwable thrown) {
    inFlightCount.addAndGet(-weight);
    if (thrown == null) {
      failuresInARow.set(0);
    } else if (Refusal.in(thrown, "") != null) {
      sawRefusal.set(true);
    } else if (failuresInARow.incrementAndGet() > TOLERATED_FAILURES) {
      fail(thrown);
    }
    wakeSender();
  }

  /** Arguments that are not bytes are sent as their text. A supplier is asked as it is sent. */
  public <T> CompletableFuture<T> eval(
      String script, ScriptOutputType output, List<String> keys, Object... arguments) {
    long bytes = 0;
    for (Object argument : arguments) {
      bytes += argument instanceof byte[] array ? array.length : 0;
    }
    return send(script(script, output, keys, arguments), weightOf(keys.size(), bytes));
  }

  public static int weightOf(int keys, long bytes) {
    return (int) (1 + keys / KEYS_PER_COMMAND + bytes / BYTES_PER_COMMAND);
  }

  public static <T> Function<RedisClusterAsyncCommands<String, byte[]>, RedisFuture<T>> script(
      String script, ScriptOutputType output, List<String> keys, Object... arguments) {
    return redis -> {
      byte[][] encoded = new byte[arguments.length][];
      Arrays.setAll(encoded, i -> bytesOf(arguments[i]));
      return redis.eval(script, output, keys.toArray(String[]::new), encoded);
    };
  }

  /** Sends as many commands as these keys' slots require. */
  public CompletableFuture<?> forGroups(
      List<String> keys, Function<List<String>, CompletableFuture<?>> command) {
    return Futures.all(connections.groups(keys).stream().map(command));
  }

  /** See {@link Scripts#REMOVE} for why this takes a script. */
  public CompletableFuture<?> publish(String channel, List<byte[]> messages) {
    Object[] arguments = Stream.concat(Stream.of(channel), messages.stream()).toArray();
    return eval(
        Scripts.REMOVE, ScriptOutputType.INTEGER, connections.probeKeys.subList(0, 1), arguments);
  }

  private static byte[] bytesOf(Object argument) {
    if (argument instanceof byte[] bytes) {
      return bytes;
    }
    Object value = argument instanceof LongSupplier late ? late.getAsLong() : argument;
    return value.toString().getBytes(StandardCharsets.UTF_8);
  }

  /** A planned failover breaks no connection, so only asking shows it. */
  public CompletableFuture<?> checkTopology() {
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

  /** The time on Redis's clock after which a put that is sent now must no longer be kept. */
  public long putDeadline() {
    return connections.serverMillis() + TimeUnit.NANOSECONDS.toMillis(timeout);
  }

  /**
   * Whether it failed long enough ago that its invalidations are back in their queues, and that no
   * put of its, still in the network, can be kept. On the thread that checks.
   */
  public boolean hasSettled() {
    return closedAt != null && (endedCleanly || System.nanoTime() - closedAt > timeout) && isIdle();
  }

  public void expectHeartbeats() {
    connections.subscription.lastHeard = System.nanoTime();
    beating = true;
  }

  /**
   * Ends the commands that are overdue, or all of them if the session has failed. One thread only.
   */
  public void check() {
    long now = System.nanoTime();
    if (now - lastCheck > timeout) {
      // This process was paused. Redis may well have answered meanwhile.
      awakeSince = now;
    }
    lastCheck = now;
    if (beating
        && now - connections.subscription.lastHeard > SILENCE_NANOS + timeout
        && now - awakeSince > SILENCE_NANOS) {
      fail(new TimeoutException("The subscription has gone silent"));
    }
    if (!isOpen() && closedAt == null) {
      closedAt = now;
      connections.closeCommands();
    }
    for (Sent first = inFlight.peek(); first != null; first = inFlight.peek()) {
      if (first.reply.isDone()) {
        lastProgress = now;
      } else if (!isOpen()) {
        first.reply.completeExceptionally(failure());
      } else if (isOverdue(Math.min(now - first.at, now - awakeSince), now)) {
        first.reply.completeExceptionally(new TimeoutException("Redis did not answer in time"));
      } else {
        return;
      }
      inFlight.remove();
    }
  }

  private boolean isOverdue(long age, long now) {
    return (age > timeout && now - lastProgress > timeout) || age > PATIENCE_IN_A_QUEUE * timeout;
  }
}
