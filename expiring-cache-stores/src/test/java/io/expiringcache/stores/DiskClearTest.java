package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import java.nio.file.Files;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class DiskClearTest extends DiskFixture {
  private static final int ROWS = 1500;

  @BeforeEach
  void fill() {
    restart();
    cache.getAll(
        IntStream.range(0, ROWS).boxed().toList(),
        keys -> keys.stream().collect(Collectors.toMap(key -> key, key -> "old")));
  }

  private ExpiringCache<Object, Object> another(String name) {
    return ExpiringCache.builder().name(name).maxEntries(1).store(store).build();
  }

  private void beforeRowsAreDeleted(Work work) throws Exception {
    ReentrantLock lock = lockOfTheFile();
    lock.lock();
    try {
      work.run();
    } finally {
      lock.unlock();
    }
  }

  private interface Work {
    void run() throws Exception;
  }

  @Test
  void aClearWritesAFewPagesAndItsRowsAreDeletedAfterwards() throws Exception {
    restart(builder -> builder.maxEntries(100).ttl(Ttl.FOREVER));
    another("b").put(1, "kept");
    beforeRowsAreDeleted(
        () -> {
          long log = Files.size(folder.resolve("cache.db-wal"));
          cache.clear();
          assertThat(Files.size(folder.resolve("cache.db-wal")) - log).isBetween(1L, 4096L);
          assertThat(rows()).isEqualTo(ROWS + 1);

          assertThat(cache.get(0)).isNull();
          assertThat(cache.preload()).isZero();
          assertThat(cache.size()).isZero();
          assertThat(cache.removeIf((key, value) -> true)).isZero();
          cache.put(0, "new");
        });
    awaitRows(2);
    restart();
    assertThat(Stream.of(cache.get(0), cache.get(1), another("b").get(1)))
        .containsExactly("new", null, "kept");
  }

  @Test
  void whatACrashLeavesStaysClearedAndIsDeletedAtTheNextStart() throws Exception {
    var crashed = Files.createDirectory(folder.resolve("crashed"));
    beforeRowsAreDeleted(
        () -> {
          cache.clear();
          cache.put(0, "between");
          cache.clear();
          cache.put(1, "new");
          for (String name : List.of("cache.db", "cache.db-wal")) {
            Files.copy(folder.resolve(name), crashed.resolve(name));
          }
        });
    stop();
    folder = crashed;
    assertThat(rows()).isEqualTo(ROWS + 2);

    restart();
    assertThat(cache.preload()).isEqualTo(1);
    assertThat(Stream.of(0, 1, 2).map(cache::get)).containsExactly(null, "new", null);
    awaitRows(1);
  }

  @Test
  void aNewVersionAndAForgottenCacheAreClearedInTheSameWay() throws Exception {
    cache.close();
    beforeRowsAreDeleted(
        () -> {
          var next = ExpiringCache.builder().name("a").version("2").store(store).build();
          assertThat(next.get(0)).isNull();
          next.put(0, "forgotten");
          next.close();
          store.forget("a");
          assertThat(rows()).isEqualTo(ROWS + 1);
          assertThat(store.cacheNames()).isEmpty();
          assertThat(Stream.of("b", "c", "a").map(name -> another(name).get(0)))
              .containsOnlyNulls();
        });
    awaitRows(0);
  }

  @Test
  void aClosedCacheFollowsTheClearsOfItsSuccessor() throws Exception {
    cache.close();
    var successor = another("a");
    beforeRowsAreDeleted(
        () -> {
          successor.clear();
          assertThat(cache.get(7)).isNull();
          List.of(1, 2, 3).forEach(key -> successor.put(key, "new"));
          cache.remove(1);
          successor.close();
          assertThat(Stream.of(1, 2).map(another("a")::get)).containsExactly(null, "new");
        });
  }

  @Test
  void aClearAfterClosingStillReachesTheFile() throws SQLException {
    stop();
    cache.clear();
    restart();
    assertThat(cache.get(0)).isNull();
    awaitRows(0);
  }

  @Test
  void aPrefixEvictOfManyBatchesTakesAllOfItsRowsAndNoOthers() throws SQLException {
    var near = List.of(CacheKey.of(10, 1), CacheKey.of("1", 1), CacheKey.of(2, 1));
    cache.getAll(
        Stream.concat(near.stream(), IntStream.range(0, 600).mapToObj(n -> CacheKey.of(1, n)))
            .toList(),
        keys -> keys.stream().collect(Collectors.toMap(key -> key, key -> "old")));
    cache.removeByPrefix(1);
    assertThat(rows()).isEqualTo(ROWS - 1 + near.size());
    assertThat(near.stream().map(cache::get)).containsOnly("old");
  }
}
