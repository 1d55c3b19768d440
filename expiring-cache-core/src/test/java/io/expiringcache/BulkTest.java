package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class BulkTest extends CacheFixture {
  private final ExpiringCache<Object, Object> cache = cache();

  @Test
  void loadsOnlyWhatIsNeitherCachedNorLoading() {
    var source = new CompletableFuture<>();
    cache.put(2, "cached");
    cache.getAsync(3, key -> source);
    var result =
        cache.getAllAsync(
            List.of(4, 3, 2, 1, 4),
            keys -> {
              assertThat(keys).containsExactly(4, 1);
              return CompletableFuture.completedFuture(Map.of(4, "loaded", 9, "unasked"));
            });
    source.complete("shared");
    assertThat(result.join())
        .containsExactly(Map.entry(4, "loaded"), Map.entry(3, "shared"), Map.entry(2, "cached"));
    assertThat(cache.size()).isEqualTo(3);
  }

  @Test
  void anInvalidationSparesTheOtherKeysOfABulkLoad() {
    List<Object> keys = List.of(CacheKey.of(1, "a"), CacheKey.of(2, "a"), 3, 4);
    cache.getAll(
        keys,
        missing -> {
          cache.removeByPrefix(1);
          cache.removeAll(List.of(3));
          return missing.stream().collect(Collectors.toMap(key -> key, key -> "v"));
        });
    assertThat(keys.stream().map(cache::get)).containsExactly(null, "v", null, "v");
  }

  @Test
  void aListenerMayAskForAKeyThatTheSameLoadHasYetToSave() {
    var self = new AtomicReference<ExpiringCache<Object, Object>>();
    var heard = new AtomicBoolean();
    self.set(
        cache(
            b ->
                b.maxEntries(1)
                    .removalListener(
                        (key, value, cause) -> {
                          if (!heard.getAndSet(true)) {
                            self.get().get(2, k -> "two");
                          }
                        })));
    self.get().put(0, 0);
    assertThat(self.get().getAll(List.of(1, 2), keys -> Map.of(1, "one", 2, "two"))).hasSize(2);
  }

  @Test
  void aPrefixMatchesWholePartsOfTheSameType() {
    List<Object> keys =
        List.of(
            CacheKey.of(1, "a"),
            List.of(1, "b"),
            1,
            CacheKey.of(11, "a"),
            CacheKey.of(1L, "a"),
            CacheKey.of("a", 1));
    keys.forEach(key -> cache.put(key, "v"));
    assertThat(cache.removeByPrefix(1, "a", "x")).isZero();
    assertThat(cache.removeByPrefix(1)).isEqualTo(3);
    assertThat(keys.stream().map(cache::get)).containsExactly(null, null, null, "v", "v", "v");
  }

  @Test
  void removeIfTestsTheValueThatOverwroteTheOneItSaw() {
    var cache = cache();
    List.of("goes", "stays").forEach(key -> cache.put(key, "old"));

    long removed =
        cache.removeIf(
            (key, value) -> {
              if (value.equals("old")) {
                cache.put(key, key);
              }
              return !value.equals("stays");
            });

    assertThat(removed).isEqualTo(1);
    assertThat(cache.get("goes")).isNull();
    assertThat(cache.get("stays")).isEqualTo("stays");
  }

  @Test
  void whatHadExpiredIsNotCountedAsRemoved() {
    var cache = cache();
    cache.put("expired", 1, minutes(1));
    cache.put("live", 1);
    pass(1);

    assertThat(cache.removeIf((key, value) -> true)).isEqualTo(1);
  }
}
