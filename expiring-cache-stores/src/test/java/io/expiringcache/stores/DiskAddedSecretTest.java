package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.ExpiringCache;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Once the store has a secret, no file of it shows a value from before. */
class DiskAddedSecretTest extends DiskFixture {
  private static final String PLAIN = "card 4111";

  private void restartWith(JsonCodec next) {
    codec = next;
    restart();
  }

  private void putPlainValues() {
    restartWith(Samples.CODEC);
    IntStream.range(0, 300).forEach(key -> cache.put(key, PLAIN));
    cache.put("large", PLAIN.repeat(2000));
    cache.put("tagged", PLAIN, List.of("red"));
    cache.put("serialized", new OwnClasses.Rebuilt(PLAIN));
    cache.put("like a head", "\"encrypted\":" + PLAIN);
  }

  private List<String> filesWithPlainValues() throws IOException {
    List<String> found = new ArrayList<>();
    for (String name : files()) {
      if (Files.readString(folder.resolve(name), StandardCharsets.ISO_8859_1).contains(PLAIN)) {
        found.add(name);
      }
    }
    return found;
  }

  @ParameterizedTest
  @ValueSource(strings = {"live", "removed", "cleared", "of an unused cache", "set aside"})
  void plainValuesAreErasedAtTheStart(String state) throws IOException {
    putPlainValues();
    switch (state) {
      case "removed" -> cache.removeIf((key, value) -> true);
      case "cleared" -> cache.clear();
      case "of an unused cache" ->
          ExpiringCache.builder().name("b").store(store).build().put(1, PLAIN);
      case "set aside" -> {
        stop();
        byte[] damaged = Files.readAllBytes(folder.resolve("cache.db"));
        damaged[0] = 'x';
        Files.write(folder.resolve("cache.db"), damaged);
      }
      default -> {}
    }
    stop();
    assertThat(filesWithPlainValues()).isNotEmpty();

    restartWith(Route.WITH_SECRET);

    assertThat(filesWithPlainValues()).isEmpty();
    assertThat(store.problem()).isEmpty();
  }

  @Test
  void plainValuesThatAKillLeftInTheLogAreErased() throws IOException {
    putPlainValues();
    Path killed = Files.createDirectory(folder.resolve("killed"));
    for (String name : List.of("cache.db", "cache.db-wal", "cache.lock")) {
      Files.copy(folder.resolve(name), killed.resolve(name));
    }
    folder = killed;
    assertThat(filesWithPlainValues()).contains("cache.db-wal");

    restartWith(Route.WITH_SECRET);

    assertThat(filesWithPlainValues()).isEmpty();
  }

  @Test
  void aStartWithoutTheSecretInBetweenCostsNoEncryptedEntry() throws IOException {
    restartWith(Route.WITH_SECRET);
    cache.put("kept", "encrypted");
    cache.put("kept with a tag", "encrypted", List.of("blue"));
    putPlainValues();

    restartWith(Route.WITH_SECRET);

    assertThat(filesWithPlainValues()).isEmpty();
    assertThat(Stream.of("kept", "kept with a tag").map(cache::get)).containsOnly("encrypted");
    cache.removeByTag("blue");
    assertThat(Stream.of("kept", "kept with a tag").map(cache::get))
        .containsExactly("encrypted", null);
  }

  @Test
  void laterStartsDoNotCopyTheFile() throws IOException {
    putPlainValues();
    restartWith(Route.WITH_SECRET);
    Path file = folder.resolve("cache.db");
    Object before = Files.readAttributes(file, BasicFileAttributes.class).fileKey();
    restart();
    assertThat(Files.readAttributes(file, BasicFileAttributes.class).fileKey()).isEqualTo(before);
  }

  @Test
  void aFileThatCannotBeReplacedIsUsedAndErasedAtTheNextStart() throws IOException, SQLException {
    putPlainValues();
    try (Connection other = connect()) {
      other.createStatement().executeQuery("SELECT count(*) FROM entries").close();
      restartWith(Route.WITH_SECRET);
      cache.put("k", "encrypted");
      assertThat(store.problem()).isEmpty();
    }

    restart();

    assertThat(filesWithPlainValues()).isEmpty();
    assertThat(cache.get("k")).isEqualTo("encrypted");
  }
}
