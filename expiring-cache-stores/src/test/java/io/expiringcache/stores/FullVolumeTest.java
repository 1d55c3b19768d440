package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;

/** Needs a volume of 2 to 8 MB, named by -Dsmall.volume, which it fills. */
@EnabledIfSystemProperty(named = "small.volume", matches = ".+")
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
  void itWorksAgainInTheRoomThatOthersLeaveAndGrowsWhenTheyGo() throws IOException {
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
