package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.ReleasedEntries.NULL;
import static io.expiringcache.spring.ReleasedEntries.ON_SALE;
import static io.expiringcache.spring.ReleasedEntries.UNDER_PREFIX;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.ReleasedEntries.Entry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;

/** Opens the files in which the releases saved their {@link ReleasedEntries}. */
class ReleasedDiskTest {
  @TempDir Path folder;

  /** The first call for a folder copies the release's file into it. */
  private ApplicationContextRunner disk(ReleasedEntries release, String... settings)
      throws IOException {
    Path file = folder.resolve("cache.db");
    if (Files.notExists(file)) {
      Files.write(file, release.fixture("cache.db").getContentAsByteArray());
    }
    return Contexts.runner(release.settings(settings))
        .withPropertyValues(
            "expiring-cache.disk.path=" + folder, "expiring-cache.defaults.store=disk");
  }

  private void assertAllAreFoundBut(List<Entry> gone, ReleasedEntries release, String... settings)
      throws IOException {
    disk(release, settings)
        .run(
            context ->
                assertThat(release.found(context)).containsExactlyElementsOf(release.allBut(gone)));
  }

  @ParameterizedTest
  @EnumSource
  void everyEntryIsPreloadedWithTheLifeItHasLeft(ReleasedEntries release) throws IOException {
    disk(release)
        .run(
            context -> {
              assertThat(
                      Stream.of("products", "offers", "rates.daily", "baskets")
                          .map(name -> nativeCache(context, name).size()))
                  .containsExactly(5L, 6L, 4L, release == ReleasedEntries.FIRST ? 0L : 4L);
              release.assertAllAreHits(context);
              release.assertLivesAreKept(context);
              assertThat(Contexts.health(context)).startsWith("UP");
            });
  }

  /** A preload reads the stored keys, whereas a miss has to spell them as the release did. */
  @ParameterizedTest
  @EnumSource
  void everyEntryIsFoundAfterAMissInMemory(ReleasedEntries release) throws IOException {
    disk(release, "defaults.max-entries=1").run(release::assertAllAreHits);
  }

  @ParameterizedTest
  @EnumSource
  void evictsFindTheOldRows(ReleasedEntries release) throws IOException {
    disk(release, "defaults.max-entries=1")
        .run(
            context -> {
              nativeCache(context, "offers").removeByPrefix(1L);
              cache(context, NULL.cache()).evict(NULL.key());
              nativeCache(context, "baskets").removeByTag("sale");
            });
    assertAllAreFoundBut(
        Stream.of(UNDER_PREFIX, List.of(NULL), ON_SALE).flatMap(List::stream).toList(), release);
  }

  @ParameterizedTest
  @EnumSource
  void anotherVersionDropsThatCacheAlone(ReleasedEntries release) throws IOException {
    assertAllAreFoundBut(release.in("offers"), release, "caches.offers.version=next");
  }
}
