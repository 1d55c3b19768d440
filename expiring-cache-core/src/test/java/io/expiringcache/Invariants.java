package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.entry.Link;
import io.expiringcache.internal.entry.QueuedEntry;
import io.expiringcache.internal.entry.SlottedEntry;
import io.expiringcache.internal.entry.TimedEntry;
import io.expiringcache.internal.spi.ManagedCache;
import java.lang.ref.Reference;
import java.lang.reflect.Field;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Checks, from the inside, that a cache's structures and counts agree. The cache must be idle. */
public final class Invariants {
  private Invariants() {}

  public static void check(ExpiringCache<?, ?> cache) {
    Object table = field(cache, "memory", "table");
    Map<Object, Entry<?>> map = entries(cache);
    assertThat(cache.size()).isEqualTo(map.size()).isLessThanOrEqualTo(field(table, "capacity"));
    assertThat(ordered(field(table, "policy"))).isEqualTo(new HashSet<>(map.values()));
    assertThat(indexed(field(table, "index")))
        .isEqualTo(
            map.values().stream().filter(TimedEntry.class::isInstance).collect(Collectors.toSet()));
    assertThat(openClaims(cache)).isZero();
    checkBytes(cache, map.values().stream().mapToLong(Entry::weight).sum());
    CacheStats stats = cache.stats();
    long removals = Stream.of(RemovalCause.values()).mapToLong(stats::removals).sum();
    assertThat(stats.puts()).as("puts = size + removals").isEqualTo(cache.size() + removals);
  }

  private static void checkBytes(ExpiringCache<?, ?> cache, long weights) {
    assertThat(cache.estimatedBytes().orElse(0))
        .isEqualTo(weights)
        .isEqualTo(Invariants.<Long>field(cache, "memory", "table", "bytes"))
        .isLessThanOrEqualTo(ManagedCache.of(cache).describe().maxMemory());
    if (cache.estimatedBytes().isPresent()) {
      assertThat(Invariants.<AtomicLong>field(cache, "memory", "limit", "reserved")).hasValue(0);
    }
  }

  /** Also checks that the budget has given out exactly what the caches hold. */
  public static void check(CacheRegistry registry) {
    List<? extends ExpiringCache<?, ?>> caches =
        registry.names().stream().map(registry::getOrCreate).toList();
    caches.forEach(Invariants::check);
    MemoryBudget budget = registry.memoryBudget().orElseThrow();
    assertThat(Invariants.<AtomicLong>field(budget, "taken"))
        .hasValue(caches.stream().mapToLong(cache -> cache.estimatedBytes().orElseThrow()).sum());
    assertThat(budget.usedBytes()).isLessThanOrEqualTo(budget.maxBytes());
    assertThat(
            caches.stream().mapToLong(cache -> ManagedCache.of(cache).budgetShare().bytes()).sum())
        .isLessThanOrEqualTo(budget.maxBytes());
  }

  public static int openClaims(ExpiringCache<?, ?> cache) {
    AtomicReferenceArray<?> slots = field(cache, "memory", "claims", "slots");
    return Invariants.<Map<?, ?>>field(cache, "memory", "claims", "open").size()
        + (int) IntStream.range(0, slots.length()).filter(i -> slots.get(i) != null).count();
  }

  /** Does to a soft value what the garbage collector would. */
  public static void collect(ExpiringCache<?, ?> cache, Object... keys) {
    Map<Object, Entry<?>> entries = entries(cache);
    Stream.of(keys).forEach(key -> ((Reference<?>) entries.get(key).held).enqueue());
  }

  static Map<Object, Entry<?>> entries(ExpiringCache<?, ?> cache) {
    Object index = field(cache, "memory", "map");
    Map<Object, Entry<?>> entries =
        new HashMap<>(Invariants.<Map<?, Entry<?>>>field(index, "overflow"));
    for (Entry<?> head : Invariants.<Entry<?>[]>field(index, "buckets")) {
      for (Entry<?> entry = head; entry != null; entry = entry.chain()) {
        assertThat(entries.put(entry.key, entry)).as("a key held twice").isNull();
        assertThat(
                entry.chain() == null
                    || Integer.compareUnsigned(
                            Integer.reverse(entry.hash), Integer.reverse(entry.chain().hash))
                        <= 0)
            .as("sorted")
            .isTrue();
      }
    }
    return entries;
  }

  private static Set<Object> ordered(Object policy) {
    Set<Object> entries = new HashSet<>();
    for (Field field : policy.getClass().getDeclaredFields()) {
      Object value = field(policy, field.getName());
      for (Object member : value instanceof List<?> list ? list : Arrays.asList(value)) {
        if (member instanceof Link queue) {
          for (Link link = queue.next; link != queue; link = link.next) {
            assertThat(link.next.previous == link && entries.add(link)).as("a sound ring").isTrue();
          }
        }
      }
    }
    return entries;
  }

  private static Set<Object> indexed(Object index) {
    Set<Object> entries = new HashSet<>();
    boolean byDeadline = index.getClass().getSimpleName().equals("DeadlineIndex");
    Object slots = byDeadline ? field(index, "heap", "slots") : field(index, "slots");
    Object[] slotted = field(slots, "entries");
    for (int i = 0; i < Invariants.<Integer>field(slots, "size"); i++) {
      SlottedEntry<?> entry = (SlottedEntry<?>) slotted[i];
      assertThat(entry.slot).isEqualTo(i);
      entries.add(entry);
      if (byDeadline) {
        long[] times = field(index, "heap", "times");
        assertThat(times[i] - times[Math.max(0, i - 1) / 4]).as("heap order").isNotNegative();
        assertThat(entry.expiresAt() - times[i]).as("never filed late").isNotNegative();
      }
    }
    for (QueuedEntry<?> e = byDeadline ? field(index, "earliest") : null; e != null; e = e.later) {
      entries.add(e);
      assertThat(e.later == null ? field(index, "latest") : e.later.earlier).isSameAs(e);
      assertThat(e.later == null ? 0 : e.later.deadline - e.deadline).isNotNegative();
    }
    return entries;
  }

  @SuppressWarnings("unchecked")
  public static <T> T field(Object root, String... path) {
    Object value = root;
    for (String name : path) {
      try {
        Field field = value.getClass().getDeclaredField(name);
        field.setAccessible(true);
        value = field.get(value);
      } catch (ReflectiveOperationException e) {
        throw new AssertionError(e);
      }
    }
    return (T) value;
  }

  static void set(Object owner, String name, Object value) {
    try {
      Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      field.set(owner, value);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }
}
