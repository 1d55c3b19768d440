package io.expiringcache.stores.internal.redis;

import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import io.lettuce.core.pubsub.RedisPubSubAdapter;
import io.lettuce.core.pubsub.StatefulRedisPubSubConnection;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * A connection for commands and one for messages. Lettuce would reconnect either by itself and
 * carry on, hiding that messages were lost; so any break marks the pair as broken, and it is
 * replaced.
 */
final class Connections {
  private static final RedisCodec<String, byte[]> CODEC =
      RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);
  private static final Pattern RUN_ID = Pattern.compile("run_id:(\\w+)");

  final RedisClusterAsyncCommands<String, byte[]> commands;
  final List<RedisClusterAsyncCommands<String, byte[]>> masters = new ArrayList<>();
  final boolean cluster;

  /** Changes when any master restarts or is replaced, and may so have lost its latest writes. */
  final Set<String> servers = new HashSet<>();

  /** An unused key on each master, with which to try a write there. */
  final List<String> probeKeys = new ArrayList<>();

  volatile boolean broken;
  volatile long lastHeard;

  private final List<Long> clockOffsets = new CopyOnWriteArrayList<>();
  private final Set<String> masterIds = new HashSet<>();
  private final List<StatefulConnection<?, ?>> opened = new ArrayList<>();

  /** Blocks until both are ready. */
  Connections(
      AbstractRedisClient client, String invalidations, String heartbeat, Consumer<byte[]> inbox) {
    try {
      StatefulRedisPubSubConnection<String, byte[]> subscription;
      cluster = client instanceof RedisClusterClient;
      if (client instanceof RedisClusterClient clusterClient) {
        clusterClient.refreshPartitions();
        var connection = own(clusterClient.connect(CODEC));
        commands = connection.async();
        for (var node : connection.getPartitions()) {
          if (!node.getSlots().isEmpty()) {
            masterIds.add(node.getNodeId());
            keyOn(node, heartbeat).ifPresent(probeKeys::add);
            meet(connection.getConnection(node.getUri().getHost(), node.getUri().getPort()));
          }
        }
        if (probeKeys.isEmpty()) {
          // As in a cluster that is being formed, or in the view of a node that has just joined.
          throw new RedisConnectionException("No master has a slot for this application's keys");
        }
        subscription = own(clusterClient.connectPubSub(CODEC));
      } else {
        StatefulRedisConnection<String, byte[]> connection =
            own(((RedisClient) client).connect(CODEC));
        commands = connection.async();
        meet(connection);
        probeKeys.add(heartbeat);
        subscription = own(((RedisClient) client).connectPubSub(CODEC));
      }
      watch(subscription);
      subscription.addListener(new Subscriber(invalidations, inbox));
      subscription.sync().subscribe(invalidations, heartbeat);
    } catch (RuntimeException e) {
      close();
      throw e;
    }
  }

  /** There is none if a hash tag in the prefix puts all our keys on another master. */
  private static Optional<String> keyOn(RedisClusterNode master, String prefix) {
    return IntStream.range(0, 4 * SlotHash.SLOT_COUNT)
        .mapToObj(suffix -> prefix + ":" + suffix)
        .filter(key -> master.hasSlot(SlotHash.getSlot(key.getBytes(StandardCharsets.UTF_8))))
        .findFirst();
  }

  private <C extends StatefulConnection<?, ?>> C own(C connection) {
    opened.add(connection);
    return connection;
  }

  private void meet(StatefulRedisConnection<String, byte[]> master) {
    watch(master);
    masters.add(master.async());
    clockOffsets.add(0L);
    long asked = System.nanoTime();
    noteTime(masters.size() - 1, master.sync().time(), asked);
    String info = "";
    try {
      info = master.sync().info("server");
    } catch (RedisCommandExecutionException notPermitted) {
      // Then every reconnection is taken for a restart.
    }
    Matcher id = RUN_ID.matcher(info);
    servers.add(id.find() ? id.group(1) : UUID.randomUUID().toString());
  }

  /**
   * Notes a master's reply to TIME as if it were from the moment of asking, and so never too early.
   */
  void noteTime(int master, List<byte[]> time, long askedNanos) {
    long[] parts =
        time.stream()
            .mapToLong(part -> Long.parseLong(new String(part, StandardCharsets.US_ASCII)))
            .toArray();
    clockOffsets.set(
        master,
        TimeUnit.SECONDS.toNanos(parts[0]) + TimeUnit.MICROSECONDS.toNanos(parts[1]) - askedNanos);
  }

  /** The latest that it can be on any master's clock. */
  long serverMillis() {
    return TimeUnit.NANOSECONDS.toMillis(System.nanoTime() + Collections.max(clockOffsets));
  }

  /** A master that has joined or taken over since we connected would be missed by a scan. */
  boolean hasSameMasters(String clusterNodes) {
    // A line starts with the id. A slot in brackets is only being moved.
    Set<String> now =
        clusterNodes
            .lines()
            .filter(line -> !slotsOf(line).isEmpty() && !slotsOf(line).startsWith("["))
            .map(line -> line.split(" ", 2)[0])
            .collect(Collectors.toSet());
    return now.equals(masterIds);
  }

  /** In a line of CLUSTER NODES, the slots follow the eighth field. */
  static String slotsOf(String line) {
    String[] fields = line.split(" ", 9);
    return fields.length == 9 ? fields[8] : "";
  }

  private void watch(StatefulConnection<?, ?> connection) {
    connection.addListener(
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
            broken = true;
          }
        });
  }

  @SuppressWarnings(
      "FutureReturnValueIgnored") // Nothing more can be done for one that will not close.
  void close() {
    broken = true;
    opened.forEach(StatefulConnection::closeAsync);
  }

  private final class Subscriber extends RedisPubSubAdapter<String, byte[]> {
    private final Set<String> subscribed = ConcurrentHashMap.newKeySet();
    private final String invalidations;
    private final Consumer<byte[]> inbox;

    Subscriber(String invalidations, Consumer<byte[]> inbox) {
      this.invalidations = invalidations;
      this.inbox = inbox;
    }

    @Override
    public void message(String channel, byte[] message) {
      if (channel.equals(invalidations)) {
        inbox.accept(message);
      } else {
        lastHeard = System.nanoTime();
      }
    }

    @Override
    public void subscribed(String channel, long count) {
      if (!subscribed.add(channel)) {
        broken = true;
      }
    }
  }
}
