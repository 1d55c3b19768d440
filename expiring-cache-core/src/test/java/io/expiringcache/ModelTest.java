package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

/** Runs generated operations on a cache, and on a model that is too simple to be wrong. */
class ModelTest {
  private static final int BOUND = 4;
  private static final int TTL = 6;

  enum Kind {
    GET,
    LOAD,
    PUT,
    PUT_WITH_TTL,
    PUT_IF_ABSENT,
    REMOVE,
    PASS_TIME
  }

  record Step(Kind kind, int key, int amount) {}

  @Provide
  Arbitrary<List<Step>> steps() {
    return Combinators.combine(
            Arbitraries.of(Kind.class),
            Arbitraries.integers().between(0, 7),
            Arbitraries.integers().between(0, 9))
        .as(Step::new)
        .list()
        .ofMinSize(20)
        .ofMaxSize(200);
  }

  @Provide
  Arbitrary<Eviction> exactPolicies() {
    return Arbitraries.of(Eviction.FIFO, Eviction.LRU, Eviction.LFU);
  }

  @Property(seed = "1", tries = 600)
  void agreesWithTheModel(
      @ForAll("exactPolicies") Eviction eviction,
      @ForAll boolean sampled,
      @ForAll boolean idle,
      @ForAll("steps") List<Step> steps) {
    ManualTicker ticker = new ManualTicker(Long.MAX_VALUE - 10);
    Model model = new Model(eviction, idle ? 3 : 1000);
    var builder =
        ExpiringCache.<Integer, Integer>builder()
            .ticker(ticker)
            .eviction(eviction)
            .maxEntries(BOUND)
            .ttl(Duration.ofNanos(TTL))
            .sweepStrategy(sampled ? SweepStrategy.sampled() : SweepStrategy.deadline());
    var cache = (idle ? builder.timeToIdle(Duration.ofNanos(3)) : builder).build();
    for (Step step : steps) {
      int key = step.key;
      int value = ++model.step;
      switch (step.kind) {
        case GET -> assertThat(cache.get(key)).isEqualTo(model.get(key));
        case LOAD -> assertThat(cache.get(key, k -> value)).isEqualTo(model.load(key, value));
        case PUT -> assertThat(cache.put(key, value)).isEqualTo(model.put(key, value, TTL));
        case PUT_WITH_TTL ->
            assertThat(cache.put(key, value, Ttl.of(Duration.ofNanos(step.amount))))
                .isEqualTo(model.put(key, value, step.amount));
        case PUT_IF_ABSENT ->
            assertThat(cache.putIfAbsent(key, value))
                .isEqualTo(
                    model.items.containsKey(key) ? model.peek(key) : model.put(key, value, TTL));
        case REMOVE -> assertThat(cache.remove(key)).isEqualTo(model.put(key, value, 0));
        case PASS_TIME -> {
          ticker.advance(Duration.ofNanos(step.amount % 3));
          model.pass(step.amount % 3);
          // Only the deadline strategy promises to drop the expired first without a sweep.
          if (sampled || key == 0) {
            cache.sweep();
            assertThat(cache.size()).isEqualTo(model.items.size());
          }
        }
      }
      assertThat(IntStream.range(0, 8).filter(k -> cache.remainingTtl(k).isPresent()))
          .containsExactlyInAnyOrderElementsOf(model.items.keySet());
    }
    Invariants.check(cache);
  }

  private static final class Item {
    int value;
    int added;
    int used;
    int count;
    long deadline;
    long idleDeadline;
  }

  private static final class Model {
    final Map<Integer, Item> items = new HashMap<>();
    final Comparator<Item> order;
    final long timeToIdle;
    long now;
    int step;

    Model(Eviction eviction, long timeToIdle) {
      this.timeToIdle = timeToIdle;
      this.order =
          switch (eviction) {
            case FIFO -> Comparator.comparing(item -> item.added);
            case LRU -> Comparator.comparing(item -> item.used);
            default ->
                Comparator.<Item>comparingInt(item -> item.count).thenComparing(item -> item.used);
          };
    }

    void pass(long time) {
      now += time;
      items.values().removeIf(item -> now >= Math.min(item.deadline, item.idleDeadline));
    }

    Integer peek(int key) {
      return items.containsKey(key) ? items.get(key).value : null;
    }

    Integer get(int key) {
      Item item = items.get(key);
      if (item != null) {
        item.used = step;
        item.count++;
        item.idleDeadline = now + timeToIdle;
      }
      return peek(key);
    }

    Integer load(int key, int value) {
      if (get(key) == null) {
        put(key, value, TTL);
      }
      return peek(key);
    }

    Integer put(int key, int value, long ttl) {
      Integer previous = peek(key);
      if (ttl == 0) {
        items.remove(key);
        return previous;
      }
      if (previous == null) {
        if (items.size() == BOUND) {
          items.values().remove(Collections.min(items.values(), order));
        }
        items.computeIfAbsent(key, k -> new Item()).added = step;
      }
      items.get(key).value = value;
      items.get(key).deadline = now + ttl;
      get(key);
      return previous;
    }
  }
}
