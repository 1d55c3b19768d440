package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import io.expiringcache.CacheKey;
import io.expiringcache.ExpiringCache;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Needs a volume of 2 to 8 MB, named by -Dsmall.volume, which it fills. */
@EnabledIfSystemProperty(
    named = "small.volume",
    matches = ".+",
    disabledReason = "Needs a small volume: mount one, and name it by -Dsmall.volume")
class FullVolumeTest extends DiskFixture {
  private static final String KILOBYTE = "x".repeat(1000);

  @BeforeEach
  void moveToTheSmallVolume() throws IOException {
    Path volume = Path.of(System.getProperty("small.volume"));
    assertThat(volume.toFile().getTotalSpace()).isBetween(2L << 20, 8L << 20);
    folder = Files.createTempDirectory(volume, "cache");
    restart();
  }

  @AfterEach
  void cleanUp() throws IOException {
    stop();
    if (folder.startsWith(System.getProperty("small.volume"))) {
      for (String name : files()) {
        Files.delete(folder.resolve(name));
      }
      Files.delete(folder);
    }
  }

  private void put(int from, int to) {
    IntStream.range(from, to).forEach(key -> cache.put(key, KILOBYTE));
  }

  private Path takeAllThatIsLeft() {
    Path file = folder.resolve("somebody-else");
    assertThatIOException()
        .isThrownBy(
            () -> {
              try (OutputStream out = Files.newOutputStream(file)) {
                while (true) {
                  out.write(new byte[1024]);
                }
              }
            });
    return file;
  }

  @Test
  void aVolumeSmallerThanTheMaximumKeepsTheNewest() {
    put(0, 20_000);
    cache.put("larger than the volume", KILOBYTE.repeat(8000));

    assertThat(cache.stats().storeFailures()).isZero();
    restart();
    assertThat(cache.get(0)).isNull();
    assertThat(cache.get(19_900)).isEqualTo(KILOBYTE);
  }

  @Test
  void aStartOnAFullVolumeRecovers() throws IOException {
    put(0, 500);
    stop();
    takeAllThatIsLeft();

    restart();
    assertThat(store.problem()).isPresent();
    cache.remove(0);
    while (store.problem().isPresent()) {
      cache.sweep();
    }
    put(500, 600);
    restart();
    assertThat(Stream.of(0, 599).map(cache::get)).containsExactly(null, KILOBYTE);
  }

  @Test
  void aFirstStartOnAFullVolumeWorksOnceThereIsSpace() throws IOException {
    stop();
    for (String name : files()) {
      Files.delete(folder.resolve(name));
    }
    Path other = takeAllThatIsLeft();

    restart();
    assertThat(cache.get(0, key -> "loaded")).isEqualTo("loaded");
    assertThat(store.problem()).isPresent();
    Files.delete(other);
    while (store.problem().isPresent()) {
      cache.sweep();
    }
    put(1, 10);
    restart();
    assertThat(cache.get(1)).isEqualTo(KILOBYTE);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void emptyingOneCacheWithNoSpaceLeftCostsAnotherNothing(boolean byPrefix) throws Exception {
    var other = ExpiringCache.builder().name("b").maxEntries(1).store(store).build();
    IntStream.range(0, 50).forEach(key -> other.put(key, KILOBYTE));
    IntStream.range(0, 6000).forEach(key -> cache.put(CacheKey.of(1, key * 7919 % 6007), "small"));
    execute("PRAGMA wal_checkpoint(PASSIVE)");
    takeAllThatIsLeft();
    cache.sweep();

    if (byPrefix) {
      cache.removeByPrefix(1);
    } else {
      cache.clear();
    }
    put(0, 100);

    // This test's own reads can keep the log from being reused. A sweep then starts the work again.
    while (rows() > 150) {
      cache.sweep();
    }
    assertThat(rows()).isEqualTo(150);
    assertThat(IntStream.range(0, 50).mapToObj(other::get)).containsOnly(KILOBYTE);
    assertThat(cache.stats().storeFailures()).isZero();
  }

  @Test
  void theStoreWorksAgainInTheSpaceThatOthersLeaveAndGrowsWhenTheyGo() throws IOException {
    put(0, 200);
    Path other = takeAllThatIsLeft();

    cache.remove(199);
    for (int attempt = 0; attempt < 2; attempt++) {
      put(200, 1000);
      while (store.problem().isPresent()) {
        cache.sweep();
      }
    }
    put(1000, 3000);

    assertThat(cache.get(199)).isNull();
    assertThat(cache.get(2990)).isEqualTo(KILOBYTE);
    Files.delete(other);
    put(3000, 3800);
    assertThat(cache.get(3000)).isEqualTo(KILOBYTE);
  }
}
