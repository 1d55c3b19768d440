package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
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

  /** In weights so large that the cache's own bytes for each entry never decide. */
  private static final long UNIT = 1_000_000;

  private static final int MAX_UNITS = 9;

  enum Limit {
    ENTRIES,
    BYTES,
    BOTH,
    BUDGET
  }

  /** From one unit to one more than fits. */
  private static int unitsOf(int value) {
    return new int[] {1, 2, 1, 3, 1, 1, 5, 2, 1, 9, 2, 1, 10}[value % 13];
  }

  private static ExpiringCache<Object, Object> build(
      Limit limit, Consumer<CacheBuilder<Object, Object>> settings) {
    long bytes = MAX_UNITS * UNIT + UNIT / 2;
    CacheRegistry.Builder registry = CacheRegistry.builder();
    return (limit == Limit.BUDGET ? registry.maxMemory(bytes) : registry)
        .build()
        .getOrCreate(
            "model",
            builder -> {
              settings.accept(builder);
              if (limit == Limit.ENTRIES || limit == Limit.BOTH) {
                builder.maxEntries(BOUND);
              }
              if (limit == Limit.BYTES || limit == Limit.BOTH) {
                builder.maxMemory(bytes);
              }
              if (limit != Limit.ENTRIES) {
                builder.weigher((key, value) -> UNIT * unitsOf((Integer) value));
              }
            });
  }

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

  @Property(seed = "1", tries = 1200)
  void agreesWithTheModel(
      @ForAll Limit limit,
      @ForAll("exactPolicies") Eviction eviction,
      @ForAll boolean sampled,
      @ForAll boolean idle,
      @ForAll("steps") List<Step> steps) {
    ManualTicker ticker = new ManualTicker(Long.MAX_VALUE - 10);
    Model model = new Model(eviction, limit, idle ? 3 : 1000);
    var cache =
        build(
            limit,
            builder ->
                (idle ? builder.timeToIdle(Duration.ofNanos(3)) : builder)
                    .ticker(ticker)
                    .eviction(eviction)
                    .ttl(Duration.ofNanos(TTL))
                    .sweepStrategy(sampled ? SweepStrategy.sampled() : SweepStrategy.deadline()));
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
    assertThat(cache.stats().oversizedEntries()).isEqualTo(model.oversized);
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
    final Limit limit;
    int oversized;

    Model(Eviction eviction, Limit limit, long timeToIdle) {
      this.limit = limit;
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
        return value;
      }
      return peek(key);
    }

    boolean fits(List<Item> others, int value) {
      int units = unitsOf(value) + others.stream().mapToInt(item -> unitsOf(item.value)).sum();
      return (limit == Limit.ENTRIES || units <= MAX_UNITS)
          && (limit == Limit.BYTES || limit == Limit.BUDGET || others.size() < BOUND);
    }

    Integer put(int key, int value, long ttl) {
      Integer previous = peek(key);
      boolean tooLarge = ttl > 0 && limit != Limit.ENTRIES && unitsOf(value) > MAX_UNITS;
      oversized += tooLarge ? 1 : 0;
      if (ttl == 0 || tooLarge) {
        items.remove(key);
        return previous;
      }
      List<Item> others = new ArrayList<>(items.values());
      others.remove(items.get(key));
      others.sort(order);
      while (!fits(others, value)) {
        items.values().remove(others.remove(0));
      }
      if (previous == null) {
        items.computeIfAbsent(key, k -> new Item()).added = step;
      }
      items.get(key).value = value;
      items.get(key).deadline = now + ttl;
      get(key);
      return previous;
    }
  }
}
