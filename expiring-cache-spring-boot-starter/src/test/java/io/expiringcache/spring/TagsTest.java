package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.cache.Cache;
import org.springframework.context.ApplicationContext;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;

class TagsTest extends AnnotationFixture {
  private ApplicationContextRunner tagged(String... settings) {
    return application(settings).withBean(Tagged.class);
  }

  private static Set<Object> keys(ApplicationContext context, String cache) {
    return Contexts.nativeCache(context, cache).keys();
  }

  @Test
  void everyKindOfMethodTagsItsEntryAndAnEvictDuringItsLoadWins() {
    tagged()
        .run(
            context -> {
              Tagged bean = context.getBean(Tagged.class);
              for (String method : List.of("plain", "optional", "future", "mono", "flux", "put")) {
                bean.answer(() -> "red");
                Results.call(bean, method, 1);
                bean.evict("blue");
                assertThat(keys(context, "a")).as(method).containsOnly(1);
                bean.evict(List.of("green", "red"));
                assertThat(keys(context, "a")).as(method).isEmpty();

                bean.answer(
                    () -> {
                      bean.evict("red");
                      return "red";
                    });
                Results.call(bean, method, 1);
                assertThat(keys(context, "a")).as(method).hasSize(method.equals("put") ? 1 : 0);
              }
            });
  }

  @Test
  void bulkEntriesHaveTheirOwnTagsAndAnEvictCanNameCachesOrComeFirst() {
    tagged()
        .run(
            context -> {
              Tagged bean = context.getBean(Tagged.class);
              bean.all(List.of(1, 2, 3));
              bean.put(4);

              bean.evictFromB("red").block();
              assertThat(List.of(keys(context, "a").size(), keys(context, "b").size()))
                  .containsExactly(4, 0);
              assertThatThrownBy(() -> bean.evictAndFail("red"));
              assertThat(keys(context, "a")).containsOnly(2, 3);
            });
  }

  @Test
  void aFailingExpressionCostsOnlyTheEntryAndShowsNoData(CapturedOutput output) {
    tagged()
        .run(
            context -> {
              Tagged bean = context.getBean(Tagged.class);
              bean.answer(() -> "private");

              assertThat(bean.broken(1)).isEqualTo("private");

              assertThat(keys(context, "a")).isEmpty();
              assertThatThrownBy(() -> bean.evict(new Object()))
                  .hasMessageContaining("must be a string");
              assertThat(output).doesNotContain("private");
            });
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true", "false, false"})
  void aTransactionHidesWhatItEvictsAndOthersSeeThatAtTheCommit(boolean commits, boolean named) {
    var database = new DriverManagerDataSource("jdbc:h2:mem:");
    tagged("transaction-aware=true")
        .run(
            context -> {
              Tagged bean = context.getBean(Tagged.class);
              bean.put(1);
              bean.answer(() -> "blue");
              bean.put(2);
              Cache cache = Contexts.cache(context, "b");

              new TransactionTemplate(new DataSourceTransactionManager(database))
                  .executeWithoutResult(
                      transaction -> {
                        Results.call(bean, named ? "evictFromB" : "evict", "red");
                        assertThat(cache.get(1)).isNull();
                        assertThat(cache.get(2)).isNotNull();
                        assertThat(keys(context, "b")).containsOnly(1, 2);
                        if (!commits) {
                          transaction.setRollbackOnly();
                        }
                      });

              assertThat(keys(context, "b").contains(1)).isEqualTo(!commits);
            });
  }

  @Test
  void suspendMethodsTagAndEvict() {
    application()
        .withBean(SuspendingSource.class)
        .run(
            context -> {
              SuspendingSource bean = context.getBean(SuspendingSource.class);
              Coroutines.start(bean, "tagged", 1).join();
              assertThat(keys(context, "a")).hasSize(1);
              assertThat(Coroutines.start(bean, "evictTag", 1).join()).isEqualTo("first");
              assertThat(keys(context, "a")).isEmpty();
            });
  }

  static class Unquoted {
    @CacheEvictTags("products")
    public void save() {}
  }

  static class Uncached {
    @CacheTags("'products'")
    public void find() {}
  }

  @Test
  void aMisuseStopsStartUp() {
    application()
        .withBean(Unquoted.class)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContainingAll("Unquoted.save", "single quotes"));
    application()
        .withBean(Uncached.class)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContainingAll("Uncached.find", "caches nothing"));
  }
}
