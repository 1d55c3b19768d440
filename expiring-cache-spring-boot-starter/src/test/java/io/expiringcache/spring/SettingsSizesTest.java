package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.spring.internal.settings.Settings;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.core.env.StandardEnvironment;

/** How sizes are written, and what is suggested to a user who guesses the name of a limit. */
class SettingsSizesTest extends SettingsFixture {

  private static Settings read(String setting) {
    StandardEnvironment environment = variables();
    TestPropertyValues.of("expiring-cache." + setting).applyTo(environment);
    return Settings.read(environment);
  }

  @ParameterizedTest
  @CsvSource({
    "0.125GB, 131072",
    "0.0625 GiB, 65536",
    ".5g, 524288",
    "1.125GB, 1179648",
    "0.125MB, 128",
    "1.1250MB, 1152",
    "1024.125MB, 1048704",
    "0.0009765625TB, 1048576"
  })
  void aSizeMayHaveAnyFraction(String written, long kilobytes) {
    assertThat(read("max-memory=" + written).maxMemory()).isEqualTo(kilobytes * 1024);
    assertThat(read("disk.max-size=" + written).stores().diskBytes()).isEqualTo(kilobytes * 1024);
  }

  @Test
  void aCacheRunsWithAFractionOfAGigabyte() throws Exception {
    try (var context = yaml("caches.a.max-memory: 0.125GB").run()) {
      assertThat(running(context, "a").maxMemory()).isEqualTo(128L << 20);
    }
  }

  @ParameterizedTest
  @CsvSource({".78125%, 128", "3.125%, 32", "0.390625 %, 256"})
  void aPartOfTheHeapMayHaveAnyFraction(String written, long parts) {
    assertThat(read("max-memory=" + written).maxMemory())
        .isEqualTo(Runtime.getRuntime().maxMemory() / parts);
  }

  @ParameterizedTest
  @CsvSource({"0.125M, 125000", "1.125M, 1125000", ".5k, 500", "0.0625M, 62500"})
  void aCountMayHaveAnyFractionThatMakesItWhole(String written, long meant) {
    assertThat(read("defaults.max-entries=" + written).of("a").maxEntries()).isEqualTo(meant);
  }

  @ParameterizedTest
  @CsvSource({
    "max-memory=1.024MB, may separate thousands, 1024MB or 1.0240MB",
    "disk.max-size=512.000 KB, may separate thousands, 512000 KB or 512.0000 KB",
    "defaults.max-entries=1.500k, may separate thousands, 1500k or 1.5000k",
    "defaults.max-entries=1.0005k, not a whole number, from 1 to",
    "max-memory=0.0001MB, at least 1KB, such as 256MB"
  })
  void aFractionThatIsUnclearOrTooFineIsRefusedForThatReason(
      String setting, String reason, String fix) {
    assertThatThrownBy(() -> read(setting)).hasMessageContainingAll(reason, fix);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "size-limit",
        "sizeLimit",
        "size",
        "limit",
        "cache-size",
        "max-cache-size",
        "entry-limit",
        "max-items",
        "max-size-in-mb"
      })
  void aGuessAtALimitLeadsToBothLimits(String guess) {
    String variable = "EXPIRING_CACHE_CACHES_A_" + guess.replace('-', '_') + "=5";
    assertThatThrownBy(() -> Settings.read(variables(variable)))
        .hasMessageContaining("Did you mean max-entries or max-memory?");
    assertThatThrownBy(() -> read("caches.a." + guess + "=5"))
        .hasMessageContaining("Did you mean max-entries or max-memory?");
    assertThatThrownBy(() -> read("defaults." + guess + "=5"))
        .hasMessageContaining(
            "Did you mean expiring-cache.defaults.max-entries or expiring-cache.defaults.max-memory?");
    assertThatThrownBy(() -> read(guess + "=5"))
        .hasMessageContaining("Put max-entries or max-memory under expiring-cache.defaults");
  }

  @ParameterizedTest
  @CsvSource({
    "disk.size-limit, Did you mean expiring-cache.disk.max-size?",
    "sweep.size-limit, sample-size",
    "caches.a.time-limit, keys are",
    "caches.a.batch-size, keys are",
    "caches.a.items.max-entries, [a.items]"
  })
  void aLimitOnSomethingElseDoesNotLeadToThem(String path, String fix) {
    assertThatThrownBy(() -> read(path + "=5"))
        .hasMessageContaining(fix)
        .hasMessageNotContaining("max-entries or");
  }
}
