package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.cache.annotation.EnableCaching;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.annotation.EnableTransactionManagement;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** All cache annotations act at one place in the advice chain, which a transaction shows. */
class AdviceOrderTest {
  private static final List<Integer> IDS = List.of(1);

  @EnableCaching
  @EnableTransactionManagement
  static class CachingFirst {}

  @EnableTransactionManagement
  @EnableCaching
  static class TransactionsFirst {}

  @EnableTransactionManagement(order = 2)
  @EnableCaching(order = 1)
  static class CachingOutside {}

  @EnableCaching(order = 2)
  @EnableTransactionManagement(order = 1)
  static class CachingInside {}

  /** The starter then enables caching. */
  @EnableTransactionManagement
  static class TransactionsOnly {}

  @EnableTransactionManagement(proxyTargetClass = true)
  static class TransactionsOnlyWithClassProxies {}

  /** What the next transaction does just before it commits. */
  static class Commit implements TransactionSynchronization {
    Runnable action;

    @Override
    public void beforeCommit(boolean readOnly) {
      action.run();
    }
  }

  @Transactional
  @CacheConfig(cacheNames = "a")
  static class Rows {
    private final Commit commit;

    Rows(Commit commit) {
      this.commit = commit;
    }

    private String work() {
      TransactionSynchronizationManager.registerSynchronization(commit);
      return "new";
    }

    @Cacheable(key = "#ids[0]")
    public String read(List<Integer> ids) {
      return work();
    }

    @Cacheable(key = "#ids[0]", sync = true)
    public String readSync(List<Integer> ids) {
      return work();
    }

    @CacheableAll
    public Map<Integer, String> readAll(List<Integer> ids) {
      return Map.of(1, work());
    }

    @CachePut(key = "#ids[0]")
    public String put(List<Integer> ids) {
      return work();
    }

    @CachePut(key = "#ids[0]")
    public CompletableFuture<String> putFuture(List<Integer> ids) {
      return CompletableFuture.completedFuture(work());
    }

    @CacheEvict(key = "#ids[0]")
    public void byKey(List<Integer> ids) {
      work();
    }

    @CacheEvictTags("'red'")
    public void byTags(List<Integer> ids) {
      work();
    }

    @CacheEvictTags(value = "'red'", cacheNames = "a")
    public CompletableFuture<String> byTagsFuture(List<Integer> ids) {
      return CompletableFuture.completedFuture(work());
    }

    @CacheEvictAll
    public void byKeys(List<Integer> ids) {
      work();
    }

    @CacheEvictPrefix(parts = "#ids[0]")
    public void byPrefix(List<Integer> ids) {
      work();
    }
  }

  private static ApplicationContextRunner application(Class<?> configuration) {
    return Contexts.runner()
        .withUserConfiguration(configuration, Commit.class, Rows.class)
        .withBean(
            DataSourceTransactionManager.class,
            () -> new DataSourceTransactionManager(new DriverManagerDataSource("jdbc:h2:mem:")));
  }

  /** Whether the method changed the cache only after its commit. */
  private static boolean actsAfterTheCommit(ApplicationContext context, String method) {
    var cache = Contexts.nativeCache(context, "a");
    boolean evicts = method.startsWith("by");
    Contexts.cache(context, "a").invalidate();
    if (evicts) {
      cache.put(1, "old", List.of("red"));
    }
    List<Boolean> heldAtCommit = new ArrayList<>();
    context.getBean(Commit.class).action = () -> heldAtCommit.add(cache.keys().contains(1));
    Results.call(context.getBean(Rows.class), method, IDS);
    assertThat(cache.keys().contains(1)).as("held after %s", method).isNotEqualTo(evicts);
    return heldAtCommit.get(0) == evicts;
  }

  private static Stream<String> methods() {
    return Stream.of("read", "put", "readAll", "byTags", "byTagsFuture", "byKeys", "byPrefix");
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        CachingFirst.class,
        TransactionsFirst.class,
        CachingOutside.class,
        CachingInside.class,
        TransactionsOnly.class
      })
  void ourAnnotationsActOnTheSameSideOfTheCommitAsSprings(Class<?> configuration) {
    application(configuration)
        .run(
            context -> {
              boolean after = actsAfterTheCommit(context, "byKey");
              if (configuration != TransactionsFirst.class) {
                assertThat(after).as("byKey").isEqualTo(configuration != CachingInside.class);
              }
              assertThat(methods().filter(each -> actsAfterTheCommit(context, each) != after))
                  .isEmpty();
            });
  }

  @ParameterizedTest
  @ValueSource(
      classes = {
        TransactionsOnly.class,
        TransactionsOnlyWithClassProxies.class,
        CachingFirst.class,
        CachingOutside.class
      })
  void nothingIsCachedIfTheCommitFails(Class<?> configuration) {
    application(configuration)
        .run(
            context ->
                assertThat(
                        Stream.of("put", "putFuture", "read", "readSync", "readAll")
                            .filter(method -> isCachedAfterAFailedCommit(context, method)))
                    .isEmpty());
  }

  private static boolean isCachedAfterAFailedCommit(ApplicationContext context, String method) {
    Contexts.cache(context, "a").invalidate();
    context.getBean(Commit.class).action =
        () -> {
          throw new IllegalStateException("refused");
        };
    assertThatThrownBy(() -> Results.call(context.getBean(Rows.class), method, IDS))
        .hasMessage("refused");
    return Contexts.cache(context, "a").get(1) != null;
  }
}
