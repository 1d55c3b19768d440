package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheKey;
import io.expiringcache.CacheRegistry;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What an invalidation must reach on disk, and what it must leave. */
class DiskInvalidationScopeTest extends DiskFixture {
  /** Ids are hashes, so these lie on both sides of the one that is invalidated. */
  @Test
  void invalidatingATagLeavesTheRowsOfEveryOtherTag() throws SQLException {
    restart();
    IntStream.range(0, 10).forEach(key -> cache.put(key, "old", List.of("tag" + key)));

    for (int key = 0; key < 10; key++) {
      cache.removeByTag("tag" + key);

      assertThat(rows()).isEqualTo(9 - key);
    }
  }

  @Test
  void aLongKeyIsStoredAsItsFirstPartsAndAHash() throws SQLException {
    restart();
    cache.put(CacheKey.of("user", "x".repeat(5000)), 1);

    try (Connection connection = connect()) {
      assertThat(connection.createStatement().executeQuery("SELECT key FROM entries").getString(1))
          .matches("user:~#[0-9a-f]{64}");
    }
  }

  /** The listener runs when the disk is done, and the memory of the other cache is not. */
  @Test
  void nothingWithATagIsSavedWhileARegistryInvalidatesIt() {
    restart();
    AtomicReference<Consumer<Object>> once = new AtomicReference<>();
    try (CacheRegistry registry =
        CacheRegistry.builder()
            .eachCache(
                (name, builder) ->
                    builder
                        .store(store)
                        .tagger((key, value) -> List.of("red"))
                        .removalListener(
                            (key, value, cause) -> once.getAndSet(any -> {}).accept(name)))
            .build()) {
      List.of("b", "c").forEach(name -> registry.getOrCreate(name).put(1, "old"));
      AtomicReference<Object> derived = new AtomicReference<>();
      once.set(
          first -> {
            var other = registry.getOrCreate(first.equals("b") ? "c" : "b");
            derived.set(other.get(2, key -> other.get(1)));
          });

      registry.removeByTag("red");

      assertThat(derived).hasValue("old");
      assertThat(Stream.of("b", "c").map(name -> registry.getOrCreate(name).get(2)))
          .containsOnlyNulls();
      registry.getOrCreate("b").get(3, key -> "new");
      assertThat(registry.getOrCreate("b").get(3)).isEqualTo("new");
    }
  }

  static class Id {
    int number;

    @Override
    public boolean equals(Object other) {
      return other instanceof Id id && id.number == number;
    }

    @Override
    public int hashCode() {
      return number;
    }
  }

  static final class SubId extends Id {}

  /** Neither of the invalidated keys can be stored, but only the second can equal one that is. */
  @Test
  void invalidatingAKeyThatInheritsEqualsTakesTheRowOfItsParent() {
    restart();
    cache.put(new Id(), "old");
    restart();

    cache.remove(new Object());
    assertThat(cache.get(new Id())).isEqualTo("old");
    cache.remove(new SubId());
    assertThat(cache.get(new Id())).isNull();
  }

  @Test
  void invalidatingAnInterfacesProxyTakesTheRowOfItsTarget() {
    restart();
    cache.put("target", "old");
    restart();

    cache.remove(
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {CharSequence.class},
            (proxy, method, arguments) -> method.invoke("target", arguments)));

    assertThat(cache.get("target")).isNull();
  }
}
