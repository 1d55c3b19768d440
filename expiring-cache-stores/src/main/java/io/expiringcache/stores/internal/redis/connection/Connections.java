package io.expiringcache.stores.internal.redis.connection;

import io.expiringcache.stores.internal.redis.format.RedisKeyNames;
import io.lettuce.core.AbstractRedisClient;
import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisClient;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.cluster.RedisClusterClient;
import io.lettuce.core.cluster.SlotHash;
import io.lettuce.core.cluster.api.async.RedisClusterAsyncCommands;
import io.lettuce.core.cluster.models.partitions.RedisClusterNode;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.codec.RedisCodec;
import io.lettuce.core.codec.StringCodec;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The connections for commands, and one for messages. Lettuce would reconnect any of them by itself
 * and carry on, hiding what was lost; so any break marks them as broken, and they are replaced.
 */
public final class Connections {
  private static final RedisCodec<String, byte[]> CODEC =
      RedisCodec.of(StringCodec.UTF8, ByteArrayCodec.INSTANCE);
  private static final Pattern RUN_ID = Pattern.compile("run_id:(\\w+)");

  final RedisClusterAsyncCommands<String, byte[]> commands;
  public final List<RedisClusterAsyncCommands<String, byte[]>> masters = new ArrayList<>();
  public final Subscription subscription;
  public final boolean cluster;

  /** Whether a command's keys must share a slot, as they must even in a cluster of one. */
  public final boolean sharded;

  /** Channels are common to all databases, so messages say which one they mean. */
  public final String database;

  /** The masters' ids, each of which changes with a restart. Empty if any master gives none. */
  final Set<String> servers = new TreeSet<>();

  /** An unused key on each master, with which to try a write there. */
  public final List<String> probeKeys = new ArrayList<>();

  /** A key on each master, which holds the count of the {@link LostWriteDetector}. */
  final List<String> countKeys = new ArrayList<>();

  private boolean refusesInfo;

  private final List<Long> clockOffsets = new CopyOnWriteArrayList<>();
  private final Set<String> masterIds = new HashSet<>();
  private final Queue<StatefulConnection<?, ?>> opened = new ConcurrentLinkedQueue<>();
  private final List<CompletableFuture<?>> closing = new ArrayList<>();
  private volatile boolean broken;

  /** Blocks until all are ready. */
  public Connections(
      AbstractRedisClient client,
      RedisKeyNames names,
      String node,
      BiConsumer<byte[], String> messages) {
    Subscription started = null;
    try {
      cluster = client instanceof RedisClusterClient;
      String number = ClientSupplier.databaseOf(client);
      Consumer<byte[]> inbox = message -> messages.accept(message, number);
      database = number;
      if (client instanceof RedisClusterClient clusterClient) {
        commands = connectToCluster(clusterClient, names.probe(node));
        sharded = true;
        started =
            new Subscription(clusterClient.connectPubSub(CODEC), names.invalidations(), inbox);
      } else {
        StatefulRedisConnection<String, byte[]> connection = ((RedisClient) client).connect(CODEC);
        opened.add(connection);
        commands = connection.async();
        meet(connection);
        probeKeys.add(names.probe(node));
        countKeys.add(names.probe(node) + "-count");
        sharded = refusesTwoSlots(connection, names.probe(node));
        started =
            new Subscription(
                ((RedisClient) client).connectPubSub(CODEC), names.invalidations(), inbox);
      }
      if (servers.size() < masters.size()) {
        servers.clear();
      }
      subscription = started;
      subscription.start(names.heartbeat(node));
    } catch (RuntimeException e) {
      closeCommands();
      Optional.ofNullable(started).ifPresent(Subscription::close);
      throw e;
    }
  }

  public boolean refusesInfo() {
    return refusesInfo;
  }

  private RedisClusterAsyncCommands<String, byte[]> connectToCluster(
      RedisClusterClient client, String probe) {
    client.refreshPartitions();
    var connection = client.connect(CODEC);
    opened.add(connection);
    for (var node : connection.getPartitions()) {
      if (!node.getSlots().isEmpty()) {
        masterIds.add(node.getNodeId());
        keyOn(node, probe).ifPresent(probeKeys::add);
        keyOn(node, probe + "-count").ifPresent(countKeys::add);
        meet(connection.getConnection(node.getUri().getHost(), node.getUri().getPort()));
      }
    }
    if (probeKeys.isEmpty()) {
      // As in a cluster that is being formed, or in the view of a node that has just joined.
      throw new RedisConnectionException("No master has a slot for this application's keys");
    }
    return connection.async();
  }

  /** Many keys, since a proxy may refuse only those that are on different servers behind it. */
  private static boolean refusesTwoSlots(
      StatefulRedisConnection<String, byte[]> server, String probe) {
    String[] keys =
        IntStream.range(0, 32).mapToObj(suffix -> probe + "-" + suffix).toArray(String[]::new);
    try {
      server.sync().eval("return 1", ScriptOutputType.INTEGER, keys);
      return false;
    } catch (RedisCommandExecutionException e) {
      return true;
    }
  }

  /** There is none if a hash tag in the prefix puts all our keys on another master. */
  private static Optional<String> keyOn(RedisClusterNode master, String prefix) {
    return IntStream.range(0, 4 * SlotHash.SLOT_COUNT)
        .mapToObj(suffix -> prefix + "-" + suffix)
        .filter(key -> master.hasSlot(SlotHash.getSlot(key.getBytes(StandardCharsets.UTF_8))))
        .findFirst();
  }

  private void meet(StatefulRedisConnection<String, byte[]> master) {
    onDisconnect(master, () -> broken = true);
    masters.add(master.async());
    clockOffsets.add(0L);
    long asked = System.nanoTime();
    noteTime(masters.size() - 1, master.sync().time(), asked);
    try {
      Matcher id = RUN_ID.matcher(master.sync().info("server"));
      if (id.find()) {
        servers.add(id.group(1));
      }
    } catch (RedisCommandExecutionException e) {
      if (Refusal.in(e, "INFO") == null) {
        throw e;
      }
      refusesInfo = true;
    }
  }

  /**
   * Notes a master's reply to TIME as if it were from the moment of asking, and so never too early.
   */
  public void noteTime(int master, List<byte[]> time, long askedNanos) {
    long[] parts =
        time.stream()
            .mapToLong(part -> Long.parseLong(new String(part, StandardCharsets.US_ASCII)))
            .toArray();
    clockOffsets.set(
        master,
        TimeUnit.SECONDS.toNanos(parts[0]) + TimeUnit.MICROSECONDS.toNanos(parts[1]) - askedNanos);
  }

  /** The latest that it can be on any master's clock. */
  public long serverMillis() {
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

  /** Splits keys into those that one command may take. */
  public List<List<String>> groups(List<String> keys) {
    if (sharded) {
      return keys.stream().map(List::of).toList();
    }
    return keys.isEmpty() ? List.of() : List.of(keys);
  }

  static void onDisconnect(StatefulConnection<?, ?> connection, Runnable action) {
    connection.addListener(
        new RedisConnectionStateListener() {
          @Override
          public void onRedisDisconnected(RedisChannelHandler<?, ?> handler) {
            action.run();
          }
        });
  }

  boolean areBroken() {
    return broken || subscription.broken;
  }

  synchronized void closeCommands() {
    broken = true;
    for (var connection = opened.poll(); connection != null; connection = opened.poll()) {
      closing.add(connection.closeAsync());
    }
  }

  public synchronized boolean areClosed() {
    return closing.stream().allMatch(CompletableFuture::isDone) && subscription.isClosed();
  }

  void close() {
    closeCommands();
    subscription.close();
  }
}
