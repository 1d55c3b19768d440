package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

/** Which entries the invalidations of a transaction reach, also when they come after its end. */
class TransactionInvalidationsTest {
  private static final CacheKey ANN = CacheKey.of("ann", 1);
  private static final CacheKey BOB = CacheKey.of("bob", 1);
  private static final CompletableFuture<String> DONE = CompletableFuture.completedFuture("done");

  private Orders orders;
  private Cache cache;
  private ExpiringCache<Object, Object> committed;

  @CacheConfig(cacheNames = "a")
  static class Orders {
    @Cacheable(key = "#key")
    public CompletableFuture<String> load(Object key, CompletableFuture<String> work) {
      return work;
    }

    @CacheEvictPrefix(parts = "#user")
    public CompletableFuture<String> byPrefix(String user, CompletableFuture<String> work) {
      return work;
    }

    @CacheEvictTags("#tags")
    public CompletableFuture<String> byTags(List<?> tags, CompletableFuture<String> work) {
      return work;
    }
  }

  private void run(Runnable test) {
    Contexts.runner("transaction-aware=true")
        .withBean(Orders.class)
        .run(
            context -> {
              orders = context.getBean(Orders.class);
              cache = Contexts.cache(context, "a");
              committed = Contexts.nativeCache(context, "a");
              test.run();
            });
  }

  private static void inTransaction(boolean commits, Runnable work) {
    var database = new DriverManagerDataSource("jdbc:h2:mem:");
    new TransactionTemplate(new DataSourceTransactionManager(database))
        .executeWithoutResult(
            status -> {
              work.run();
              if (!commits) {
                status.setRollbackOnly();
              }
            });
  }

  @Test
  void aPrefixTakesTheTransactionsEarlierPutsAndHidesOnlyItsOwnKeys() {
    run(
        () -> {
          cache.put(BOB, "old");

          inTransaction(
              true,
              () -> {
                cache.put(ANN, "outdated");
                orders.byPrefix("ann", DONE);
                assertThat(cache.get(BOB, String.class)).isEqualTo("old");
              });

          assertThat(committed.keys()).containsOnly(BOB);
        });
  }

  @Test
  void aRollbackInvalidatesNothing() {
    run(
        () -> {
          List.of(ANN, BOB).forEach(key -> cache.put(key, "old"));

          inTransaction(
              false,
              () -> {
                orders.byPrefix("ann", DONE);
                cache.evict(BOB);
              });

          assertThat(committed.keys()).containsOnly(ANN, BOB);
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void afterTheEndPrefixesAndTagsStillApplyAndALoadIsKeptOnlyByACommit(boolean commits) {
    run(
        () -> {
          cache.put(ANN, "old");
          committed.put("tagged", "old", List.of("red"));
          var work = new CompletableFuture<String>();
          inTransaction(
              commits,
              () -> {
                orders.byPrefix("ann", work);
                orders.byTags(List.of("red"), work);
                orders.load(BOB, work);
              });

          work.complete("new");

          assertThat(committed.keys()).isEqualTo(commits ? Set.of(BOB) : Set.of());
        });
  }

  @ParameterizedTest
  @ValueSource(ints = {10_000, 10_001})
  void pastTheLimitOnTagsATransactionInvalidatesEveryTaggedEntry(int tags) {
    run(
        () -> {
          committed.put("named", "old", List.of("7"));
          committed.put("other", "old", List.of("red"));
          committed.put("untagged", "old");

          inTransaction(
              true,
              () -> {
                orders.byTags(IntStream.range(0, tags).boxed().toList(), DONE);
                assertThat(cache.get("named")).isNull();
              });

          assertThat(committed.keys())
              .isEqualTo(tags > 10_000 ? Set.of("untagged") : Set.of("untagged", "other"));
        });
  }
}
