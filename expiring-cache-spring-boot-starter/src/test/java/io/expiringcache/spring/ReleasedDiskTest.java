package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.ReleasedEntries.ALL;
import static io.expiringcache.spring.ReleasedEntries.NULL;
import static io.expiringcache.spring.ReleasedEntries.UNDER_PREFIX;
import static io.expiringcache.spring.ReleasedEntries.allBut;
import static io.expiringcache.spring.ReleasedEntries.found;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** Opens the file in which commit 5514c27, release 0.1.0, saved {@link ReleasedEntries}. */
class ReleasedDiskTest {
  @TempDir Path folder;

  @BeforeEach
  void copyTheFile() throws IOException {
    Files.write(
        folder.resolve("cache.db"), ReleasedEntries.fixture("cache.db").getContentAsByteArray());
  }

  private ApplicationContextRunner disk(String... settings) {
    return Contexts.runner(ReleasedEntries.settings(settings))
        .withPropertyValues(
            "expiring-cache.disk.path=" + folder, "expiring-cache.defaults.store=disk");
  }

  @Test
  void everyEntryIsPreloadedWithTheLifeItHasLeft() {
    disk()
        .run(
            context -> {
              assertThat(
                      Stream.of("products", "offers", "rates.daily")
                          .map(name -> nativeCache(context, name).size()))
                  .containsExactly(5L, 6L, 4L);
              ReleasedEntries.assertAllAreHits(context);
              ReleasedEntries.assertLivesAreKept(context);
              assertThat(Contexts.health(context)).startsWith("UP");
            });
  }

  /** A preload reads the stored keys, whereas a miss has to spell them as the release did. */
  @Test
  void everyEntryIsFoundAfterAMissInMemory() {
    disk("defaults.max-entries=1").run(ReleasedEntries::assertAllAreHits);
  }

  @Test
  void evictsFindTheOldRows() {
    disk("defaults.max-entries=1")
        .run(
            context -> {
              nativeCache(context, "offers").removeByPrefix(1L);
              cache(context, NULL.cache()).evict(NULL.key());
            });
    var gone = Stream.concat(UNDER_PREFIX.stream(), Stream.of(NULL)).toList();
    disk().run(context -> assertThat(found(context)).containsExactlyElementsOf(allBut(gone)));
  }

  @Test
  void anotherVersionDropsThatCacheAlone() {
    var others = ALL.stream().filter(entry -> !entry.cache().equals("offers")).toList();
    disk("caches.offers.version=next")
        .run(context -> assertThat(found(context)).containsExactlyElementsOf(others));
  }
}
