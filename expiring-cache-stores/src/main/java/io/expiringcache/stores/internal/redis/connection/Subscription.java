package io.expiringcache.stores.internal.redis.connection;

import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.nio.charset.StandardCharsets;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The connection on which messages arrive. It outlives a failed {@link Session}: if it still hears
 * a heartbeat afterwards, and never broke, then it has missed nothing.
 */
public final class Subscription extends RedisPubSubAdapter<String, byte[]> {
  volatile boolean broken;
  volatile long lastHeard;

  private final StatefulRedisPubSubConnection<String, byte[]> connection;
  private final Set<String> subscribed = ConcurrentHashMap.newKeySet();
  private @Nullable CompletableFuture<?> closed;
  private final String invalidations;
  private final Consumer<byte[]> inbox;
  private volatile Echo awaited = new Echo("", new CompletableFuture<>());

  private record Echo(String text, CompletableFuture<Boolean> heard) {}

  Subscription(
      StatefulRedisPubSubConnection<String, byte[]> connection,
      String invalidations,
      Consumer<byte[]> inbox) {
    this.connection = connection;
    this.invalidations = invalidations;
    this.inbox = inbox;
  }

  public boolean isBroken() {
    return broken;
  }

  /** Blocks until it is ready. */
  void start(String heartbeat) {
    Connections.onDisconnect(connection, () -> broken = true);
    connection.addListener(this);
    try {
      connection.sync().subscribe(invalidations, heartbeat);
    } catch (RedisCommandExecutionException e) {
      throw Objects.<RuntimeException>requireNonNullElse(Refusal.in(e, "SUBSCRIBE"), e);
    }
  }

  /** Completes when a heartbeat with this text arrives. */
  public CompletableFuture<Boolean> expect(String text) {
    Echo echo = new Echo(text, new CompletableFuture<>());
    awaited = echo;
    return echo.heard;
  }

  @Override
  public void message(String channel, byte[] message) {
    lastHeard = System.nanoTime();
    Echo echo = awaited;
    if (channel.equals(invalidations)) {
      inbox.accept(message);
    } else if (echo.text.equals(new String(message, StandardCharsets.UTF_8))) {
      echo.heard.complete(true);
    }
  }

  /** A second confirmation of the subscription means that Lettuce has reconnected by itself. */
  @Override
  public void subscribed(String channel, long count) {
    if (!subscribed.add(channel)) {
      broken = true;
    }
  }

  public synchronized void close() {
    broken = true;
    closed = closed == null ? connection.closeAsync() : closed;
  }

  synchronized boolean isClosed() {
    return closed != null && closed.isDone();
  }
}
