package io.expiringcache.spring.internal.settings.declared;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheBuilder;
import io.expiringcache.ExpiringCache;
import io.expiringcache.SweepStrategy;
import io.expiringcache.spring.internal.settings.Settings;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.mock.env.MockEnvironment;

/** Holds the IDE metadata, the settings page and the core's defaults to the declarations. */
class SettingsDeclarationsTest {
  private static final Path METADATA =
      Path.of("src/main/resources/META-INF/spring-configuration-metadata.json");
  private static final Path CACHE_KEYS =
      Path.of("src/main/java/io/expiringcache/spring/internal/settings/declared/CacheKeys.java");
  private static final String OUT_OF_DATE =
      "%s is out of date. docs/contributing.md has the command that rewrites it.";

  @Test
  void theMetadataIsGeneratedFromTheDeclarations() throws IOException {
    String generated = IdeMetadata.json();
    assertThat(checkedIn(METADATA, generated)).as(OUT_OF_DATE, METADATA).isEqualTo(generated);
  }

  /** Spotless decides where the lines break. */
  @Test
  void theKeysUnderACachesNameAreGeneratedFromTheDeclarations() throws IOException {
    String generated = IdeMetadata.cacheKeys();
    assertThat(checkedIn(CACHE_KEYS, generated).replace("*", ""))
        .as(OUT_OF_DATE, CACHE_KEYS)
        .isEqualToIgnoringWhitespace(generated.replace("*", ""));
  }

  private static String checkedIn(Path file, String generated) throws IOException {
    if (Boolean.getBoolean("metadata.rewrite")) {
      Files.writeString(file, generated);
    }
    return Files.readString(file);
  }

  @Test
  void thePageHasEachCacheSettingWithItsDefaultAndNoOther() throws IOException {
    assertThat(rowsUnder("For each cache"))
        .containsExactlyInAnyOrderElementsOf(
            DeclaredCacheSettings.all().stream().map(SettingsDeclarationsTest::row).toList());
  }

  @Test
  void thePageHasEachGlobalSettingWithItsDefaultAndNoOther() throws IOException {
    assertThat(rowsUnder("For the application"))
        .containsExactlyInAnyOrderElementsOf(
            Stream.concat(
                    Stream.of("`tiers` | none", "`caches` | none"),
                    DeclaredGlobalSettings.all().stream().map(SettingsDeclarationsTest::row))
                .toList());
  }

  private static String row(Setting<?> setting) {
    return "`"
        + setting.key()
        + "` | "
        + (IdeMetadata.isOffByDefault(setting) ? "none" : "`" + setting.defaultText() + "`");
  }

  /** The first two cells of each row, without the quotes that YAML needs. */
  private static List<String> rowsUnder(String heading) throws IOException {
    String section =
        Files.readString(Path.of("../docs/settings.md")).split("## " + heading)[1].split("\n#")[0];
    return Pattern.compile("(?m)^\\| ([^|]+ \\| [^|]+) \\|")
        .matcher(section.replace("\"", ""))
        .results()
        .skip(1)
        .map(match -> match.group(1))
        .toList();
  }

  @Test
  void theDefaultsAreThoseOfTheCoresBuilder() {
    CacheBuilder<Object, Object> declared = ExpiringCache.builder();
    Settings settings = Settings.read(new MockEnvironment());
    settings.of("any").applyTo(declared.sweepStrategy(settings.sweepStrategy()), Runnable::run);
    // Field by field, since a cache's description lacks some of them, such as the version.
    assertThat(declared)
        .usingRecursiveComparison()
        .ignoringFields("config.refreshExecutor")
        .isEqualTo(ExpiringCache.builder());
  }

  @Test
  void theDefaultsOfASampledSweepAreThoseOfTheCore() {
    MockEnvironment sampled = new MockEnvironment();
    // MockEnvironment's own setters have other signatures in Spring 7.
    TestPropertyValues.of("expiring-cache.sweep.strategy=sampled").applyTo(sampled);
    assertThat(Settings.read(sampled).sweepStrategy()).isEqualTo(SweepStrategy.sampled());
  }
}
