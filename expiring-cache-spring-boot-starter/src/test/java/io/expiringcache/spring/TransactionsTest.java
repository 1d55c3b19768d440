package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ManualTicker;
import io.expiringcache.RemovalListener;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.aspectj.lang.JoinPoint;
import org.aspectj.lang.annotation.Aspect;
import org.aspectj.lang.annotation.Before;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.EnableAspectJAutoProxy;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;
import reactor.core.publisher.Mono;

/** Real transactions, on a SQLite file with one row. */
class TransactionsTest {
  private JdbcTemplate jdbc;
  private PlatformTransactionManager manager;
  private Prices prices;
  private Cache cache;

  @CacheConfig(cacheNames = "a")
  static class Prices {
    private final JdbcTemplate jdbc;

    Prices(JdbcTemplate jdbc) {
      this.jdbc = jdbc;
    }

    @Cacheable
    public int plain(int id) {
      return jdbc.queryForObject("select price from prices", Integer.class);
    }

    @Cacheable(sync = true)
    public int sync(int id) {
      return plain(id);
    }

    @Cacheable
    public Mono<Integer> mono(int id) {
      return Mono.fromSupplier(() -> plain(id));
    }

    @CacheableAll(sync = true)
    public Map<Integer, Integer> all(List<Integer> ids) {
      return Map.of(1, plain(1));
    }

    @CacheEvict(key = "#id")
    public void evict(int id, int price) {
      jdbc.update("update prices set price = ?", price);
    }

    @CacheEvict(key = "#id", beforeInvocation = true)
    public void evictFirst(int id, int price) {
      evict(id, price);
    }

    @CacheEvict(allEntries = true)
    public void clear(int id, int price) {
      evict(id, price);
    }

    @CacheEvictPrefix(parts = "#id")
    public void prefix(int id, int price) {
      evict(id, price);
    }

    @CachePut(key = "#id")
    public int put(int id, int price) {
      evict(id, price);
      return price;
    }

    @CacheEvict(key = "#id")
    public CompletableFuture<String> evictAfter(int id, CompletableFuture<String> work) {
      return work;
    }

    @CachePut(key = "#id")
    public CompletableFuture<String> putAfter(int id, CompletableFuture<String> work) {
      return work;
    }

    @Cacheable
    @Transactional
    public String transactional(int id) {
      return Thread.currentThread().getName()
          + " "
          + TransactionSynchronizationManager.isActualTransactionActive();
    }
  }

  @BeforeEach
  void createDatabase(@TempDir Path folder) {
    var database =
        new DriverManagerDataSource(
            "jdbc:sqlite:" + folder.resolve("prices.db") + "?journal_mode=WAL");
    manager = new DataSourceTransactionManager(database);
    jdbc = new JdbcTemplate(database);
    jdbc.execute("create table prices as select 10 as price");
  }

  private void run(Runnable test) {
    runner("transaction-aware=true")
        .withBean(Prices.class, jdbc)
        .run(
            context -> {
              prices = context.getBean(Prices.class);
              cache = cache(context, "a");
              test.run();
            });
  }

  private void inTransaction(int propagation, Consumer<TransactionStatus> work) {
    TransactionTemplate template = new TransactionTemplate(manager);
    template.setPropagationBehavior(propagation);
    template.executeWithoutResult(work);
  }

  private void inTransaction(Consumer<TransactionStatus> work) {
    inTransaction(TransactionDefinition.PROPAGATION_REQUIRED, work);
  }

  private Object read(String how) {
    return how.equals("all") ? prices.all(List.of(1)).get(1) : Results.call(prices, how, 1);
  }

  static Stream<Arguments> readsAndWrites() {
    return Stream.of("plain", "sync", "mono", "all")
        .flatMap(
            read ->
                Stream.of("evict", "evictFirst", "clear", "prefix", "put")
                    .map(write -> Arguments.of(read, write)));
  }

  @ParameterizedTest
  @MethodSource("readsAndWrites")
  void aTransactionSeesItsOwnWriteAndOthersSeeItAtTheCommit(String read, String write) {
    run(
        () -> {
          read(read);
          for (boolean commit : List.of(false, true)) {
            inTransaction(
                status -> {
                  Results.call(prices, write, 1, 20);
                  assertThat(read(read)).isEqualTo(20);
                  assertThat(CompletableFuture.supplyAsync(() -> read(read)).join())
                      .as("a reader refills the old row")
                      .isEqualTo(10);
                  assertThat(read(read)).isEqualTo(20);
                  if (!commit) {
                    status.setRollbackOnly();
                  }
                });
            assertThat(read(read)).isEqualTo(commit ? 20 : 10);
          }
        });
  }

  @ParameterizedTest
  @ValueSource(strings = {"plain", "sync", "mono", "all"})
  void whatATransactionLoadsIsCachedOnlyByItsCommit(String read) {
    run(
        () -> {
          inTransaction(
              status -> {
                read(read);
                cache.putIfAbsent(2, 2);
                status.setRollbackOnly();
              });
          assertThat(Stream.of(1, 2).map(cache::get)).containsOnlyNulls();
          inTransaction(status -> read(read));
          assertThat(cache.get(1, Integer.class)).isEqualTo(10);
        });
  }

  @Test
  void innerTransactionsAndSavepointsEndOnTheirOwn() {
    run(
        () -> {
          inTransaction(
              outer -> {
                inTransaction(
                    TransactionDefinition.PROPAGATION_REQUIRES_NEW, inner -> cache.put(2, "inner"));
                assertThat(cache.get(2)).isNotNull();
                inTransaction(
                    TransactionDefinition.PROPAGATION_NESTED,
                    nested -> {
                      prices.put(1, 99);
                      nested.setRollbackOnly();
                    });
                cache.put(3, "outer");
              });
          assertThat(prices.plain(1)).isEqualTo(10);
          assertThat(cache.get(3)).isNotNull();
        });
  }

  @Test
  void anEvictFromAnAfterCommitCallbackTakesEffect() {
    run(
        () -> {
          cache.put(1, 1);
          inTransaction(
              status ->
                  TransactionSynchronizationManager.registerSynchronization(
                      new TransactionSynchronization() {
                        @Override
                        public void afterCommit() {
                          cache.evict(1);
                        }
                      }));
          assertThat(cache.get(1)).isNull();
        });
  }

  @Test
  void aPutThatWasOvertakenOrOneOfTooManyEvictsInstead() {
    run(
        () -> {
          inTransaction(
              status -> {
                cache.put(1, "older");
                CompletableFuture.runAsync(() -> cache.put(1, "newer")).join();
              });
          assertThat(cache.get(1)).isNull();
          cache.put(10_001, "old");
          inTransaction(status -> IntStream.rangeClosed(0, 10_001).forEach(cache::evict));
          assertThat(cache.get(10_001)).isNull();
        });
  }

  @Configuration
  @EnableAspectJAutoProxy
  @EnableTransactionManagement(order = 1)
  @EnableCaching(order = 2)
  static class TransactionOutside {}

  @Configuration
  @EnableAspectJAutoProxy
  @EnableTransactionManagement(order = 2)
  @EnableCaching(order = 1)
  static class TransactionInside {}

  @Aspect
  static class InnerAspect {
    @Before("execution(* transactional(..))")
    public void needsItsJoinPoint(JoinPoint point) {
      assertThat(point.getArgs()).containsExactly(1);
    }
  }

  @ParameterizedTest
  @ValueSource(classes = {TransactionOutside.class, TransactionInside.class})
  void aRefreshRunsInATransactionWhateverTheOrderOfAdvice(Class<?> order) {
    CountDownLatch replaced = new CountDownLatch(1);
    runner("defaults.refresh-after=1m", "transaction-aware=true")
        .withUserConfiguration(order)
        .withBean(Prices.class, jdbc)
        .withBean(InnerAspect.class)
        .withBean(ManualTicker.class)
        .withBean(PlatformTransactionManager.class, () -> manager)
        .withBean(RemovalListener.class, () -> (key, value, cause) -> replaced.countDown())
        .run(
            context -> {
              prices = context.getBean(Prices.class);
              prices.transactional(1);
              context.getBean(ManualTicker.class).advance(Duration.ofMinutes(1));
              prices.transactional(1);
              replaced.await();
              assertThat(prices.transactional(1)).matches("expiring-cache-refresh-\\d true");
            });
  }

  @Test
  void aPutThatIsOvertakenDuringItsOwnCommitEvictsInstead() {
    runner("transaction-aware=true")
        .withBean(
            RemovalListener.class,
            () ->
                (key, value, cause) -> {
                  if (key.equals("first")) {
                    CompletableFuture.runAsync(() -> cache.put(1, "newer")).join();
                  }
                })
        .run(
            context -> {
              cache = cache(context, "a");
              cache.put("first", 0);
              inTransaction(
                  status -> {
                    cache.clear();
                    cache.put(1, "older");
                    cache.put(2, "undisturbed");
                  });
              assertThat(cache.get(1)).isNull();
              assertThat(cache.get(2, String.class)).isEqualTo("undisturbed");
            });
  }

  @Test
  void workThatEndsAfterARollbackStillInvalidates() {
    run(
        () -> {
          List.of(1, 2).forEach(key -> cache.put(key, "old"));
          var work = new CompletableFuture<String>();
          inTransaction(
              status -> {
                prices.evictAfter(1, work);
                prices.putAfter(2, work);
                status.setRollbackOnly();
              });
          work.complete("new");
          assertThat(Stream.of(1, 2).map(cache::get)).containsOnlyNulls();
        });
  }
}
