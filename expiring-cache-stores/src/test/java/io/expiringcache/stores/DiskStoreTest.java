package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import io.expiringcache.Ttl;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DiskStoreTest extends DiskFixture {

  @BeforeEach
  void start() {
    restart();
  }

  @Test
  void aMissInMemoryReadsTheDiskWithTheLifeThatIsLeft() {
    IntStream.range(0, 10).forEach(key -> cache.get(key, k -> "v" + k));
    ticker.advance(Duration.ofMinutes(4));
    assertThat(cache.getAll(List.of(0, 1, 2, 3), keys -> Map.of())).hasSize(4);
    assertThat(cache.putIfAbsent(4, "other")).isEqualTo("v4");
    assertThat(cache.get(5)).isEqualTo("v5");
    assertThat(cache.remainingTtl(5).orElseThrow()).hasToString("1m");
    assertThat(cache.stats().hits()).isEqualTo(5);
    ticker.advance(Duration.ofMinutes(1));
    assertThat(IntStream.range(0, 10).mapToObj(cache::get)).containsOnlyNulls();
  }

  @Test
  void theNewestEntriesComeBackWarmAndInvalidatedOnesNever() {
    List<Object> gone = List.of("removed", "matched", "unstorable", CacheKey.of(1, "a"), 1);
    gone.forEach(key -> cache.put(key, key.equals("matched") ? 0 : 1));
    List.of(CacheKey.of(11, "a"), "older", "newer").forEach(key -> cache.put(key, 1));
    cache.remove("removed");
    cache.put("unstorable", new Thread());
    assertThat(cache.stats().unstorableEntries()).isEqualTo(1);
    assertThat(cache.removeIf((key, value) -> value.equals(0))).isEqualTo(1);
    cache.removeByPrefix(1);
    restart();
    assertThat(cache.preload()).isEqualTo(2);
    assertThat(Stream.of("older", "newer").map(cache::remainingTtl)).allMatch(Optional::isPresent);
    assertThat(gone.stream().map(cache::get)).containsOnlyNulls();
    assertThat(cache.get(CacheKey.of(11, "a"))).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(ints = {256, 257, 600})
  void removeIfReachesEveryStoredEntry(int entries) throws SQLException {
    IntStream.range(0, entries).forEach(key -> cache.put(key, key));
    assertThat(cache.removeIf((key, value) -> !value.equals(7))).isEqualTo(entries - 1);
    assertThat(rows()).isEqualTo(1);
    assertThat(cache.get(7)).isEqualTo(7);
  }

  @Test
  void removeIfDoesNotGatherAllItsMatchesFirst() {
    IntStream.range(0, 600).forEach(key -> cache.put(key, key));
    Deque<Object> tested = new ArrayDeque<>();
    cache.removeIf(
        (key, value) -> {
          tested.add(key);
          if (tested.size() == 600) {
            assertThat(cache.get(tested.getFirst())).isNull();
          }
          return true;
        });
    assertThat(tested).hasSize(600);
  }

  @Test
  void aClearOrANewVersionDropsThatCacheOnly() {
    Supplier<ExpiringCache<Object, Object>> other =
        () -> ExpiringCache.builder().name("a' OR 1=1 --").store(store).build();
    other.get().put(1, "kept");
    cache.put(1, "cleared");
    cache.clear();
    assertThat(cache.get(1)).isNull();
    cache.put(2, "old version");
    restart(builder -> builder.version("2"));
    restart();
    assertThat(cache.get(2)).isNull();
    assertThat(other.get().get(1)).isEqualTo("kept");
  }

  @Test
  void aWallClockThatWentBackGivesNoEntryMoreLife() {
    ticker.advance(Duration.ofDays(1));
    cache.put("k", 1);
    ticker.advance(Duration.ofMinutes(2));
    restart();
    assertThat(cache.get("k")).isEqualTo(1);
    assertThat(cache.remainingTtl("k").orElseThrow().toDuration())
        .isBetween(Duration.ofMinutes(2), Duration.ofMinutes(3));
  }

  @Test
  void expiredRowsGoAtASweepAndAtShutdown() throws SQLException {
    cache.getAll(
        IntStream.range(0, 2500).boxed().toList(),
        keys -> keys.stream().collect(Collectors.toMap(k -> k, k -> k)));
    cache.put("later", 1, Ttl.SHORT);
    cache.put("never", 1, Ttl.FOREVER);
    ticker.advance(Duration.ofMinutes(5));
    cache.sweep();
    assertThat(rows()).isEqualTo(2);
    ticker.advance(Duration.ofHours(1));
    stop();
    assertThat(rows()).isEqualTo(1);
  }

  @Test
  void atItsLimitTheStoreDropsTheExpiredAndThenTheOldest() throws IOException {
    maxBytes = 1 << 20;
    restart();
    String kilobyte = "x".repeat(1000);
    cache.put("oldest", kilobyte, Ttl.FOREVER);
    IntStream.range(0, 400).forEach(key -> cache.put(key, kilobyte));
    ticker.advance(Duration.ofMinutes(5));
    IntStream.range(400, 800).forEach(key -> cache.put(key, kilobyte));
    restart();
    assertThat(cache.get("oldest")).isNotNull();
    IntStream.range(800, 3000).forEach(key -> cache.put(key, kilobyte));
    cache.put("too large", "x".repeat(300_000));
    assertThat(store.problem()).isEmpty();
    assertThat(files().stream().mapToLong(name -> folder.resolve(name).toFile().length()).sum())
        .isLessThan(maxBytes);
    maxBytes /= 4;
    restart();
    assertThat(Files.size(folder.resolve("cache.db"))).isLessThan(maxBytes);
    assertThat(Stream.of("oldest", 800, 2999).map(cache::get))
        .containsExactly(null, null, kilobyte);
  }

  @Test
  void theStoresFilesArePrivateAndItsFolderIsNotShared() throws IOException {
    cache.put(1, 1);
    assertThat(files())
        .hasSize(4)
        .allSatisfy(
            name ->
                assertThat(
                        PosixFilePermissions.toString(
                            Files.getPosixFilePermissions(folder.resolve(name))))
                    .isEqualTo("rw-------"));
    assertThatIllegalStateException()
        .isThrownBy(() -> DiskStore.open(folder, maxBytes, Samples.CODEC))
        .withMessageContaining("in use");
    assertThatIllegalArgumentException()
        .isThrownBy(
            () -> ExpiringCache.builder().store(store).timeToIdle(Duration.ofHours(1)).build());
  }

  @Test
  void opensTheFixtureOfFormatOne() throws IOException {
    stop();
    Files.copy(
        getClass().getResourceAsStream("/release-5514c27/format-1.db"),
        folder.resolve("cache.db"),
        java.nio.file.StandardCopyOption.REPLACE_EXISTING);
    restart(builder -> builder.maxEntries(1000));
    List<Object> values = Samples.values();
    assertThat(cache.preload()).isEqualTo(values.size());
    for (int i = 0; i < values.size(); i++) {
      assertThat(cache.get(CacheKey.of(i, "a:b", Samples.Colour.RED))).isEqualTo(values.get(i));
    }
  }

  @Test
  void anEvictAfterClosingStillReachesTheFile() {
    List.of(1, 2).forEach(key -> cache.put(key, "old"));
    stop();
    cache.remove(1);
    restart();
    assertThat(Stream.of(1, 2).map(cache::get)).containsExactly(null, "old");
  }

  record Tenanted(String tenant, long id) {}

  @Test
  void aPrefixReachesStoredKeysThatTheApplicationSplits() {
    restart(
        builder ->
            builder.keyParts(key -> key instanceof Tenanted own ? List.of(own.tenant()) : null));
    var keys = List.of(new Tenanted("a", 1), new Tenanted("b", 1), new Tenanted("b", 2));
    keys.forEach(key -> cache.put(key, key.id()));
    cache.removeByPrefix("a");
    assertThat(keys.stream().map(cache::get)).containsExactly(null, 1L, 2L);
  }

  @Test
  void anEvictByAnEqualKeyOfAnotherClassReachesTheRow() {
    cache.put(CacheKey.of(new CodecTest.User(1, "a", null), 2), "old");
    restart();
    cache.remove(CacheKey.of(new CodecTest.User(1, "a", null) {}, 2));
    assertThat(cache.get(CacheKey.of(new CodecTest.User(1, "a", null), 2))).isNull();
  }

  @Test
  void aFullFileFreesSpaceForANewCache() {
    maxBytes = 128 << 10;
    restart();
    IntStream.range(0, 150).forEach(key -> cache.put(key, "x".repeat(700)));
    for (int name = 0; name < 40; name++) {
      ExpiringCache.builder().name("n".repeat(200) + name).store(store).build();
      assertThat(store.problem()).isEmpty();
    }
  }
}
