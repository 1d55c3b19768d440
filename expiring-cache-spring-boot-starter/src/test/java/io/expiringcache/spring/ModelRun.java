package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.Eviction;
import io.expiringcache.RemovalCause;
import io.expiringcache.spring.ItemService.Item;
import io.expiringcache.spring.ReferenceModel.Invalidation;
import io.expiringcache.spring.ReferenceModel.Slot;
import io.expiringcache.spring.ReferenceModel.Transaction;
import io.expiringcache.spring.ReferenceModel.Value;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.Random;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * One seed's steps, made on a {@link Deployment} and checked against a {@link ReferenceModel}.
 *
 * <p>Only one thread runs at a time, so a seed repeats. Races are made on purpose: another thread
 * takes a step in the middle of a method or a transaction, and refreshes wait in a queue.
 */
final class ModelRun implements AutoCloseable {
  private static final List<String> TAGS = List.of("red", "green", "blue", "black", "white");

  final List<String> steps = new ArrayList<>();
  private final Set<Event> events;
  private final Random random;
  private final Deployment deployment;
  private final ReferenceModel model;
  private final TransactionTemplate transactions =
      new TransactionTemplate(
          new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
  private final Queue<Runnable> submitted = new ConcurrentLinkedQueue<>();
  private final Queue<Runnable> refreshes = new ArrayDeque<>();
  private volatile Call call;
  private boolean readingMeanwhile;
  private long lastId;

  /** What the steps must have reached, for their passing to mean anything. */
  enum Event {
    HIT_DEMANDED,
    STALE_VALUE_SERVED,
    REFRESH_DEMANDED,
    LOAD_OVERTAKEN,
    COMMIT,
    ROLLBACK,
    EVICTION
  }

  /** The source is down. */
  private static final class Outage extends RuntimeException {}

  /** A read or a refresh, with the values that its method gives if it is called. */
  private final class Call {
    final Map<Integer, Value> values = new TreeMap<>();
    final Set<Integer> asked = new TreeSet<>();
    final List<Item> returned = new ArrayList<>();
    final boolean fails = random.nextInt(3) == 0;
    final boolean overtaken = random.nextInt(5) == 0 && !readingMeanwhile;
    final String cache;

    Call(int node, String cache, List<Integer> keys) {
      this.cache = cache;
      keys.forEach(key -> values.put(key, newValue(node, new Slot(cache, key))));
    }

    Map<Integer, Item> load(List<Integer> keys) {
      Map<Integer, Item> items = new HashMap<>();
      for (int key : keys) {
        assertThat(asked.add(key)).as("the only load of key %s", key).isTrue();
        // What was invalidated while a refresh was queued is older than this value.
        values.get(key).forbidden = false;
        items.put(key, values.get(key).item());
        log("  the method " + (fails ? "fails for " : "gives " + values.get(key) + " for ") + key);
      }
      Slot slot = new Slot(cache, keys.get(0));
      if (overtaken) {
        events.add(Event.LOAD_OVERTAKEN);
        meanwhile(() -> write(anyNode(), slot, null));
      } else if (values.size() == 1 && !readingMeanwhile && random.nextInt(3) == 0) {
        // Of other keys only, since a read of this one could wait for this load.
        readingMeanwhile = true;
        meanwhile(() -> read(anyNode(), new Slot(cache, (slot.key() + 1) % keysOf(cache)), null));
        readingMeanwhile = false;
      }
      if (fails) {
        throw new Outage();
      }
      returned.addAll(items.values());
      return items;
    }

    void end(Transaction transaction) {
      returned.forEach(Item::spoil);
      values.forEach(
          (key, value) -> {
            if (fails || !asked.contains(key)) {
              model.abandon(value);
            } else {
              save(value, transaction);
            }
          });
    }
  }

  ModelRun(Deployment.Kind kind, long seed, Path folder, Set<Event> events) throws IOException {
    this.events = events;
    random = new Random(new SplittableRandom(seed).nextLong());
    model = new ReferenceModel(kind);
    String[] settings = {
      "sweep.interval=1d",
      "fast-path=" + (random.nextInt(4) > 0),
      "defaults.eviction=" + pick(List.of(Eviction.values()))
    };
    log(String.join(" ", settings));
    deployment =
        new Deployment(
            kind,
            folder,
            (cache, keys) -> call.load(keys),
            (name, builder) -> builder.refreshAfter(Deployment.REFRESH_AFTER, submitted::add),
            settings);
  }

  void run(int count) throws IOException {
    for (int i = 0; i < count; i++) {
      if (deployment.kind == Deployment.Kind.DISK && i % 200 == 150) {
        checkCounts();
        log("restart");
        refreshes.clear();
        deployment.restart();
        model.restart();
      }
      if (random.nextInt(12) == 0) {
        transaction(anyNode());
      } else {
        step(anyNode(), null);
      }
    }
    checkCounts();
  }

  private void checkCounts() throws IOException {
    if (deployment.total(stats -> stats.removals(RemovalCause.EVICTED)) > 0) {
      events.add(Event.EVICTION);
    }
    deployment.assertStoreIsSoundAndSealed();
  }

  private void step(int node, Transaction transaction) {
    Slot slot = anySlot();
    int kind = random.nextInt(100);
    if (kind < 68) {
      read(node, slot, transaction);
    } else if (kind < 83) {
      write(node, slot, transaction);
    } else if (kind < 89) {
      Duration time = Duration.ofHours(pick(List.of(1, 2, 3, 3, 6, 6)));
      log("pass " + time);
      deployment.ticker.advance(time);
      model.pass(time);
    } else if (kind < 91) {
      log("node " + node + " sweeps");
      deployment.registry(node).sweepAll();
    } else {
      while (!refreshes.isEmpty()) {
        meanwhile(refreshes.remove());
      }
    }
    long bytes =
        Deployment.CACHES.stream()
            .mapToLong(name -> deployment.cache(node, name).estimatedBytes().orElseThrow())
            .sum();
    assertThat(deployment.registry(node).memoryBudget().orElseThrow().usedBytes())
        .as("the bytes in use")
        .isBetween(bytes, Deployment.BUDGET);
  }

  private void transaction(int node) {
    Transaction transaction = new Transaction();
    boolean commits = random.nextInt(3) > 0;
    log("node " + node + " begins a transaction");
    transactions.executeWithoutResult(
        status -> {
          Object savepoint = status.createSavepoint();
          for (int left = 1 + random.nextInt(8); left > 0; left--) {
            int kind = random.nextInt(20);
            if (kind == 0) {
              log("rollback to a savepoint");
              status.rollbackToSavepoint(savepoint);
              transaction.forgetValues();
            } else if (kind < 5) {
              meanwhile(() -> step(anyNode(), null));
            } else if (kind < 9) {
              Slot slot = anySlot();
              write(node, slot, transaction);
              read(node, slot, transaction);
            } else {
              step(node, transaction);
            }
          }
          log(commits ? "commit" : "rollback");
          if (!commits) {
            status.setRollbackOnly();
          }
        });
    events.add(commits ? Event.COMMIT : Event.ROLLBACK);
    if (commits) {
      model.commit(transaction);
    } else {
      transaction.values.forEach(model::abandon);
    }
    deployment.deliverMessagesOf(node);
  }

  private void write(int node, Slot slot, Transaction transaction) {
    ItemService service = deployment.service(node, slot.cache());
    int key = slot.key();
    String tag = pick(TAGS);
    String how =
        pick(
            List.of(
                "put put put put evict evictFirst evictAll evictPrefix clear tag tag tagFirst tagOfLarge"
                    .split(" ")));
    log("node " + node + " " + how + " " + (how.startsWith("tag") ? tag : slot));
    Invalidation invalidation =
        switch (how) {
          case "clear" -> new Invalidation(slot.cache(), null, null);
          case "tag", "tagFirst" -> new Invalidation(null, null, tag);
          case "tagOfLarge" -> new Invalidation(Deployment.LARGE, null, tag);
          default -> Invalidation.of(slot);
        };
    if (transaction != null) {
      transaction.defer(invalidation);
    }
    if (transaction == null || how.endsWith("First")) {
      model.invalidate(invalidation);
    }
    switch (how) {
      case "evict" -> service.evict(key);
      case "evictFirst" -> service.evictFirst(key);
      case "evictAll" -> service.evictAll(List.of(key));
      case "evictPrefix" -> service.evictPrefix(key);
      case "clear" -> service.clear();
      case "tag" -> service.evictTag(tag);
      case "tagFirst" -> service.evictTagFirst(tag);
      case "tagOfLarge" -> service.evictTagOfLarge(tag);
      default -> {
        Value value = newValue(node, slot);
        value.isPut = true;
        log("  the value is " + value);
        service.put(key, value.item()).spoil();
        save(value, transaction);
      }
    }
    deployment.deliverMessagesOf(node);
  }

  private void save(Value value, Transaction transaction) {
    if (transaction != null) {
      transaction.values.add(value);
    } else {
      model.save(value);
    }
  }

  private void read(int node, Slot first, Transaction transaction) {
    String cache = first.cache();
    String how = pick(ItemService.READS);
    List<Integer> keys =
        how.equals("all")
            ? List.of(first.key(), (first.key() + 1) % keysOf(cache))
            : List.of(first.key());
    log("node " + node + " " + how + " " + cache + keys);
    Call read = new Call(node, cache, keys);
    Map<Integer, Expectation> expected = new TreeMap<>();
    read.values.forEach((key, value) -> expected.put(key, new Expectation(value, transaction)));

    call = read;
    Map<Integer, Item> answers = Map.of();
    try {
      answers = ItemService.read(deployment.service(node, cache), how, keys);
      log("  the answer is " + new TreeMap<>(answers));
      assertThat(answers).containsOnlyKeys(keys);
    } catch (Outage e) {
      log("  the caller gets the exception");
      assertThat(read.overtaken || !read.asked.stream().allMatch(key -> expected.get(key).stale))
          .as("a stale value was due")
          .isTrue();
    }

    for (int key : keys) {
      expected.get(key).check(answers.get(key), read);
    }
    answers.values().forEach(Item::spoil);
    read.end(transaction);
    queueRefresh(node, read, expected);
    if (!read.asked.isEmpty()) {
      deployment.deliverMessagesOf(node);
    }
  }

  /** What the model says of one key, just before it is read. */
  private final class Expectation {
    final Value loaded;
    final Transaction transaction;
    final List<Value> allowed;
    final boolean inMemory;
    final boolean hit;
    final boolean stale;
    Value found;

    Expectation(Value loaded, Transaction transaction) {
      this.loaded = loaded;
      this.transaction = transaction;
      Slot slot = loaded.slot;
      allowed = List.copyOf(model.allowed(slot));
      inMemory = deployment.cache(loaded.node, slot.cache()).remainingTtl(slot.key()).isPresent();
      loaded.doubtful = model.mayHide(transaction, slot, inMemory);
      hit = !loaded.doubtful && model.mustHit(slot, loaded.node, inMemory);
      stale = !loaded.doubtful && model.mustHaveStaleValue(slot, loaded.node);
    }

    /** The answer is null if the caller got the exception. */
    void check(Item answer, Call read) {
      boolean missed = read.asked.contains(loaded.slot.key());
      if (hit) {
        events.add(Event.HIT_DEMANDED);
        assertThat(missed).as("a miss of %s, which has %s", loaded.slot, allowed).isFalse();
      }
      if (answer == null) {
        return;
      } else if (missed && !read.fails) {
        assertThat(answer).isEqualTo(loaded.item());
        return;
      }
      // A stale value is looked for once the method has failed, so after any step in between.
      List<Value> choice = missed ? model.allowed(loaded.slot) : allowed;
      Value value = choice.stream().filter(each -> each.id == answer.id()).findAny().orElse(null);
      assertThat(value).as("%s among the allowed %s", answer, choice).isNotNull();
      assertThat(answer).as("the value as it was saved").isEqualTo(value.item());
      assertThat(transaction != null && transaction.hides(value))
          .as("its own transaction has invalidated %s", value)
          .isFalse();
      Duration life = missed ? Deployment.TTL.plus(Deployment.STALE_IF_ERROR) : Deployment.TTL;
      assertThat(model.isYoungerThan(life, value)).as("%s is young enough", value).isTrue();
      if (missed) {
        events.add(Event.STALE_VALUE_SERVED);
      } else {
        found = value;
      }
    }

    boolean demandsRefresh() {
      return found != null
          && inMemory
          && !found.refreshBegun
          && !model.isYoungerThan(Deployment.REFRESH_AFTER, found);
    }
  }

  private void queueRefresh(int node, Call read, Map<Integer, Expectation> expected) {
    String cache = read.cache;
    List<Integer> due =
        expected.keySet().stream().filter(key -> expected.get(key).demandsRefresh()).toList();
    Runnable task = submitted.poll();
    assertThat(submitted).as("further refreshes").isEmpty();
    if (task == null) {
      assertThat(due).as("keys that were due for a refresh").isEmpty();
      return;
    }
    assertThat(expected.values())
        .as("the keys of a refresh")
        .anyMatch(
            each ->
                each.allowed.stream()
                    .anyMatch(value -> !model.isYoungerThan(Deployment.REFRESH_AFTER, value)));
    expected.values().forEach(each -> each.allowed.forEach(value -> value.refreshBegun = true));
    Call refresh = new Call(node, cache, List.copyOf(expected.keySet()));
    // A refresh is not saved once the budget has evicted its entry, or a step has overtaken it.
    boolean safe = cache.equals(Deployment.SMALL) && !read.overtaken;
    refresh.values.forEach((key, value) -> value.doubtful = !safe || !due.contains(key));
    refreshes.add(
        () -> {
          log("node " + node + " refreshes " + cache + expected.keySet());
          List<Integer> demanded =
              due.stream().filter(key -> !refresh.values.get(key).doubtful).toList();
          call = refresh;
          task.run();
          if (!demanded.isEmpty()) {
            events.add(Event.REFRESH_DEMANDED);
            assertThat(refresh.asked).as("the refreshed keys").containsAll(demanded);
          }
          refresh.end(null);
          deployment.deliverMessagesOf(node);
        });
  }

  private Value newValue(int node, Slot slot) {
    int kind = slot.cache().equals(Deployment.SMALL) ? 0 : random.nextInt(50);
    int bytes = kind < 15 ? 0 : 60_000 + random.nextInt(80_000);
    Value value =
        new Value(
            ++lastId,
            slot,
            node,
            Stream.generate(() -> pick(TAGS)).limit(random.nextInt(3)).toList(),
            kind == 49 ? (int) Deployment.BUDGET : bytes);
    model.begin(value);
    return value;
  }

  /** Takes a step on another thread, which is in no transaction and no load, and waits for it. */
  private void meanwhile(Runnable step) {
    log("on another thread {");
    CompletableFuture.runAsync(step, task -> new Thread(task).start()).join();
    log("}");
  }

  private static int keysOf(String cache) {
    return cache.equals(Deployment.SMALL) ? 3 : 5;
  }

  private Slot anySlot() {
    String cache = pick(Deployment.CACHES);
    return new Slot(cache, random.nextInt(keysOf(cache)));
  }

  private int anyNode() {
    return random.nextInt(deployment.kind.nodes);
  }

  private <T> T pick(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private void log(String step) {
    steps.add(step);
  }

  @Override
  public void close() throws IOException {
    deployment.close();
  }
}
