package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheRegistry;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DiskTagsTest extends DiskFixture {
  private int tagRows() throws SQLException {
    try (Connection connection = connect()) {
      return connection.createStatement().executeQuery("SELECT count(*) FROM tags").getInt(1);
    }
  }

  @Test
  void tagsOutliveARestartAndLeaveWithTheirRows() throws SQLException {
    restart();
    IntStream.range(0, 600)
        .forEach(key -> cache.put(key, "old", List.of("own" + key, key < 597 ? "red" : "blue")));
    restart();
    assertThat(cache.get(1)).isEqualTo("old");

    assertThat(cache.removeByTag("red")).as("the one in memory").isEqualTo(1);
    cache.put(597, "untagged");
    cache.compute(598, (key, old) -> old + " and computed");
    restart();

    assertThat(List.of(rows(), tagRows())).containsExactly(3, 4);
    cache.removeByTag("blue");
    assertThat(cache.getAll(List.of(1, 597, 598, 599), keys -> Map.of())).containsOnlyKeys(597);
    assertThat(tagRows()).isZero();
  }

  @Test
  void aCacheEvictsItsOwnRowsAndARegistryThoseOfCachesThatItHasNotMade() throws SQLException {
    restart();
    cache.put(1, "old", List.of("red"));
    restart(builder -> builder.name("b"));
    cache.removeByTag("red");
    assertThat(rows()).isEqualTo(1);

    try (CacheRegistry registry = CacheRegistry.builder().build()) {
      registry.getOrCreate("c", builder -> builder.store(store));
      registry.removeByTag("red");
    }

    assertThat(rows()).isZero();
  }
}
