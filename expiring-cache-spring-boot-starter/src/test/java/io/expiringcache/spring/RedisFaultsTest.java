package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Three nodes under seeded faults. After each recovery, no node may serve a value that was evicted.
 * Set faults.rounds and faults.seed for a long run.
 */
@Tag("slow")
class RedisFaultsTest extends RedisFixture {
  private static final int ROUNDS = Integer.getInteger("faults.rounds", 6);
  private static final int SEED = Integer.getInteger("faults.seed", 1);

  private enum Fault {
    PARTITION,
    RESET,
    STALL,
    UNSUBSCRIBE,
    RESTART,
    FAILOVER
  }

  private final Map<Object, Integer> truth = new ConcurrentHashMap<>();
  private final List<Relay> relays = new ArrayList<>();
  private final List<Node> nodes = new ArrayList<>();
  private final Random random = new Random(SEED);
  private final AtomicInteger steps = new AtomicInteger();
  private RedisProcess master;
  private RedisProcess replica;

  @Test
  @Timeout(3600)
  void afterEachRecoveryEveryNodeAgreesWithTheSource() throws Exception {
    master = redis("save \"\"\nrepl-diskless-sync-delay 0");
    replica = replicaOf(master);
    for (int i = 0; i < 3; i++) {
      Relay relay = own(new Relay(master.port));
      relays.add(SEED % 2 == 0 ? relay.withoutServerId() : relay);
      nodes.add(
          node(relay.port(), "redis.timeout=200ms", "defaults.max-entries=15", "defaults.ttl=1h"));
    }
    List<Fault> faults = new ArrayList<>();
    for (int round = 0; round < ROUNDS; round++) {
      if (faults.isEmpty()) {
        faults.addAll(List.of(Fault.values()));
        Collections.shuffle(faults, random);
      }
      Fault fault = faults.remove(0);
      underTraffic(() -> inflict(fault));
      // Reads change nothing that is stale, and nothing expires: only a message on its way passes.
      eventually().alias(fault + " in round " + round).untilAsserted(this::assertAllAgree);
    }
  }

  private void assertAllAgree() {
    for (Node node : nodes) {
      assertThat(node.isConnected()).isTrue();
      truth.forEach(
          (key, value) -> {
            Object held = node.holds(key) ? node.cache().get(key) : null;
            assertThat(held).isIn(value, null);
          });
    }
    for (Node node : nodes) {
      truth.forEach((key, value) -> assertThat(node.cache().get(key)).isIn(value, null));
    }
  }

  private Void inflict(Fault fault) throws Exception {
    Relay relay = relays.get(random.nextInt(3));
    awaitSteps();
    switch (fault) {
      case PARTITION -> {
        relay.cut(true);
        awaitSteps();
        relay.cut(false);
      }
      case RESET -> relay.reset();
      case STALL -> {
        master.freeze(true);
        awaitSteps();
        master.freeze(false);
      }
      case UNSUBSCRIBE -> master.command("CLIENT KILL TYPE pubsub");
      case RESTART -> {
        master.command("SAVE");
        awaitSteps();
        master.close();
        awaitSteps();
        master.start();
        master.command("REPLICAOF NO ONE");
      }
      case FAILOVER -> {
        failOver(master, replica);
        RedisProcess demoted = master;
        master = replica;
        replica = demoted;
        relays.forEach(each -> each.moveTo(master.port));
      }
    }
    awaitSteps();
    return null;
  }

  private void awaitSteps() {
    int until = steps.get() + 300;
    eventually().until(() -> steps.get() > until);
  }

  /** Traffic ends with the fault, so that later writes do not hide what recovery left stale. */
  private void underTraffic(Callable<Void> fault) throws Exception {
    AtomicBoolean running = new AtomicBoolean(true);
    List<CompletableFuture<Void>> workers = new ArrayList<>();
    for (int i = 0; i < 3; i++) {
      int writer = i;
      Random own = new Random(random.nextLong());
      workers.add(
          CompletableFuture.runAsync(
              () -> {
                while (running.get()) {
                  step(nodes.get(own.nextInt(3)).cache(), writer, own);
                  steps.incrementAndGet();
                  // Without Redis a step is so quick that every backlog would grow into a clear.
                  LockSupport.parkNanos(100_000);
                }
              },
              task -> new Thread(task).start()));
    }
    try {
      fault.call();
    } finally {
      running.set(false);
      workers.forEach(CompletableFuture::join);
    }
  }

  /** Anyone reads any key. Each has one writer, since racing puts have no right order. */
  private void step(ExpiringCache<Object, Object> cache, int writer, Random own) {
    int kind = own.nextInt(1000);
    if (kind < 800) {
      cache.get(CacheKey.of(own.nextInt(3), own.nextInt(30)), truth::get);
      return;
    }
    CacheKey key = CacheKey.of(writer, own.nextInt(30));
    truth.merge(key, 1, Integer::sum);
    if (kind < 801) {
      cache.clear();
    } else if (kind < 804) {
      cache.removeByPrefix(writer);
    } else if (kind < 850) {
      cache.put(key, truth.get(key));
    } else if (kind < 900) {
      cache.put(key, truth.get(key), List.of("writer" + writer));
    } else {
      cache.remove(key);
    }
  }
}
