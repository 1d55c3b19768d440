package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.expiringcache.CacheStats;
import io.expiringcache.RemovalCause;
import io.expiringcache.spring.ItemService.Item;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLongArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * The methods of {@link FeaturesModelTest} on many threads, over a real database. Each row has a
 * version and one writer. A version that is committed is even, and one that is rolled back is odd.
 */
@EnabledIfSystemProperty(
    named = "soak.seconds",
    matches = ".+",
    disabledReason = "It runs with -Psoak")
class FeaturesSoakTest {
  private static final int THREADS = 16;
  private static final int ROWS = 48;

  private final DriverManagerDataSource database =
      new DriverManagerDataSource("jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1");
  private final JdbcTemplate jdbc = new JdbcTemplate(database);
  private final TransactionTemplate transactions =
      new TransactionTemplate(new DataSourceTransactionManager(database));

  /** Below this version, a row has been invalidated by a commit that has returned. */
  private final AtomicLongArray floors = new AtomicLongArray(ROWS);

  private final AtomicBoolean running = new AtomicBoolean(true);
  private final LongAdder commits = new LongAdder();
  private volatile boolean sourceFails = true;
  private Deployment deployment;

  private static final class Outage extends RuntimeException {}

  @ParameterizedTest
  @EnumSource
  @Timeout(1200)
  void noLostInvalidationNoRolledBackValueAndNoSharedObject(
      Deployment.Kind kind, @TempDir Path folder) throws Exception {
    jdbc.execute("create table versions (id int primary key, version bigint)");
    IntStream.range(0, ROWS).forEach(row -> jdbc.update("insert into versions values (?, 0)", row));
    try (Deployment started =
        new Deployment(kind, folder, this::load, (name, builder) -> {}, "sweep.interval=100ms")) {
      deployment = started;
      CompletableFuture<?> workers =
          CompletableFuture.allOf(
              IntStream.range(0, THREADS)
                  .mapToObj(
                      thread ->
                          CompletableFuture.runAsync(
                              () -> work(thread), task -> new Thread(task).start()))
                  .toArray(CompletableFuture[]::new));
      // The four stores together take a fifth as long as the soak without Spring.
      catchThrowable(() -> workers.get(Long.getLong("soak.seconds") * 50, TimeUnit.MILLISECONDS));
      running.set(false);
      workers.join();

      sourceFails = false;
      IntStream.range(0, kind.nodes).forEach(deployment::deliverMessagesOf);
      for (int node = 0; node < kind.nodes; node++) {
        for (int row = 0; row < ROWS; row++) {
          assertThat(read(node, "plain", row))
              .as("row %s at the end", row)
              .isEqualTo(floors.get(row));
        }
      }
      deployment.assertStoreIsSoundAndSealed();
      Map<String, Long> counts =
          Map.of(
              "commits", commits.sum(),
              "hits", deployment.total(CacheStats::hits),
              "refreshes", deployment.total(CacheStats::refreshes),
              "evictions", deployment.total(stats -> stats.removals(RemovalCause.EVICTED)));
      System.out.println(kind + ": " + new TreeMap<>(counts));
      assertThat(counts).doesNotContainValue(0L);
    } finally {
      jdbc.execute("shutdown");
    }
  }

  private Map<Integer, Item> load(String cache, List<Integer> rows) {
    if (sourceFails && ThreadLocalRandom.current().nextInt(20) == 0) {
      throw new Outage();
    }
    Map<Integer, Item> items = new HashMap<>();
    for (int row : rows) {
      String query = "select version from versions where id = ?";
      items.put(row, item(row, jdbc.queryForObject(query, Long.class, row)));
    }
    // So that invalidations often fall between a read of the database and its save.
    Thread.yield();
    return items;
  }

  private static Item item(int row, long version) {
    return Item.of(version, List.of("row:" + row, "group:" + row % 7), row % 2 * 40_000);
  }

  private ItemService service(int node, int row) {
    return deployment.service(node, Deployment.CACHES.get(row % Deployment.CACHES.size()));
  }

  private int nodeOf(int threadOrRow) {
    return threadOrRow % THREADS % deployment.kind.nodes;
  }

  private void work(int thread) {
    Random random = new Random(thread);
    int node = nodeOf(thread);
    try {
      while (running.get()) {
        int kind = random.nextInt(100);
        if (kind < 10) {
          write(node, thread + THREADS * random.nextInt(ROWS / THREADS), random);
        } else if (kind < 12) {
          deployment.ticker.advance(Duration.ofMinutes(30));
        } else if (kind < 25) {
          transactions.executeWithoutResult(status -> checkRead(node, random));
        } else {
          checkRead(node, random);
        }
        assertThat(deployment.registry(node).memoryBudget().orElseThrow().usedBytes())
            .isLessThanOrEqualTo(Deployment.BUDGET);
      }
    } finally {
      running.set(false);
    }
  }

  private void checkRead(int node, Random random) {
    int row = random.nextInt(ROWS);
    String how = ItemService.READS.get(random.nextInt(ItemService.READS.size()));
    // Another node may be stale until the writer's message arrives.
    long floor = nodeOf(row) == node ? floors.get(row) : 0;
    Long version = read(node, how, row);
    if (version != null) {
      assertThat(version).as("row %s by %s", row, how).isEven().isGreaterThanOrEqualTo(floor);
    }
  }

  /** Returns the version, or null if the source was down. */
  private Long read(int node, String how, int row) {
    try {
      Item item = ItemService.read(service(node, row), how, List.of(row)).get(row);
      assertThat(item).isEqualTo(item(row, item.id()));
      item.spoil();
      return item.id();
    } catch (Outage e) {
      return null;
    }
  }

  private void write(int node, int row, Random random) {
    boolean rollsBack = random.nextInt(4) == 0;
    long version = floors.get(row) + (rollsBack ? 1 : 2);
    ItemService service = service(node, row);
    int kind = random.nextInt(20);
    transactions.executeWithoutResult(
        status -> {
          jdbc.update("update versions set version = ? where id = ?", version, row);
          switch (kind) {
            case 0 -> service.clear();
            case 1 -> service.evictPrefix(row);
            case 2 -> service.evictAll(List.of(row));
            case 3 -> service.evictFirst(row);
            case 4, 5, 6 -> service.evict(row);
            case 7, 8 -> service.evictTag("group:" + row % 7);
            case 9 -> service.evictTagFirst("row:" + row);
            case 10, 11, 12, 13 -> service.evictTag("row:" + row);
            default -> service.put(row, item(row, version)).spoil();
          }
          // An asynchronous method may run on a store's thread, outside the transaction.
          String how = List.of("plain", "sync", "all").get(random.nextInt(3));
          assertThat(read(node, how, row))
              .as("a transaction's own write %s, by %s", kind, how)
              .isIn(version, null);
          if (rollsBack) {
            status.setRollbackOnly();
          }
        });
    if (!rollsBack) {
      commits.increment();
      floors.set(row, version);
    }
  }
}
