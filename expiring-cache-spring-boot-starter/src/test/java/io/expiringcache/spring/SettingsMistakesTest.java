package io.expiringcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.charset.Charset;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.annotation.Bean;

/** What a user is told about settings that are wrong, or that do not mean what they seem to. */
class SettingsMistakesTest extends SettingsFixture {

  static class Methods {
    @Cacheable({"default", "účty", "price-£"})
    public String find(String key) {
      return key;
    }

    @Cacheable("sessions")
    @CacheTtl("1d")
    public String session(String key) {
      return key;
    }

    @Bean
    static ExpiringCacheCustomizer longer() {
      return (name, builder) -> builder.ttl(Duration.ofMinutes(name.equals("tuned") ? 60 : 5));
    }
  }

  @Test
  void allErrorsAreReportedInOneStartAndEachOnce() {
    String text =
        """
        enabled: nope, tiers.price: 30, clok: exact, defaults.max-entries: many,
        caches: {a: {ttl: price, refresh-after: 10m, evictoin: lru}, b: {ttl: 1m, refresh-after: 2m},
        c: {store: redis, stale-if-error-include: [com.example.One, com.example.Two]}}""";
    assertThatThrownBy(() -> yaml(text).run());
    assertThat(output.getAll().split("APPLICATION FAILED TO START")[1])
        .contains("9 settings are wrong", "'nope'", "Write 30s", "expiring-cache.clock?")
        .contains("Did you mean eviction?", "entries expire first", "'com.example.One'")
        .contains("'com.example.Two'", "redis.key-prefix")
        .containsOnlyOnce("'many'");
  }

  @Test
  void allWrongClassesAreReportedTogether() {
    assertThatThrownBy(
        () ->
            yaml("defaults.stale-if-error-include: a.One, caches.a.stale-if-error-exclude: a.Two")
                .run());
    assertThat(output.getAll().split("APPLICATION FAILED TO START")[1]).contains("a.One", "a.Two");
  }

  @ParameterizedTest
  @CsvSource({
    "time-to-live, ttl",
    "expire-after-write, ttl",
    "timeToLiveSeconds, ttl",
    "lifespan, ttl",
    "expire-after-access, time-to-idle",
    "expire-after-acess, time-to-idle",
    "max-idle, time-to-idle",
    "max-size, max-entries",
    "capacity, max-entries",
    "maximumSize, max-entries",
    "policy, eviction",
    "eviction.policy, eviction",
    "refresh-after-write, refresh-after",
    "cache-null-values, cache-nulls"
  })
  void otherProvidersWordsLeadToOurs(String theirs, String ours) {
    String variable = "EXPIRING_CACHE_CACHES_B_" + theirs.replaceAll("[-.]", "_") + "=1";
    assertThatThrownBy(
            () ->
                yaml("caches.a.%1$s: 1, defaults.%1$s: 1".formatted(theirs))
                    .environment(variables(variable))
                    .run())
        .rootCause()
        .hasMessageContaining("Did you mean " + ours + "?")
        .hasMessageContaining("Did you mean expiring-cache.defaults." + ours + "?")
        .hasMessageNotContaining("End the variable");
  }

  @ParameterizedTest
  @ValueSource(strings = {"caches.a.colour", "defaults.weak-keys", "redis.host", "statistics"})
  void noGuessIsMadeWhenNothingIsClose(String path) {
    assertThatThrownBy(() -> yaml(path + ": 1").run())
        .rootCause()
        .hasMessageContaining("keys are")
        .hasMessageNotContaining("Did you mean");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "caches: [a, b]",
        "caches: [{name: a, ttl: 1m}]",
        "caches: [{a: {ttl: 1m}}]",
        "caches: 'a, b'",
        "tiers: [{price: 1m}]",
        "defaults: [{ttl: 1m}]"
      })
  void aListInPlaceOfASectionIsShownTheRightShape(String text) {
    assertThatThrownBy(() -> yaml(text).run())
        .rootCause()
        .hasMessageContaining("is not a list")
        .hasMessageNotContaining("[0.");
  }

  @ParameterizedTest
  @CsvSource({
    "10k, 10000",
    "1.5K, 1500",
    "2M, 2000000",
    "10 k, 10000",
    "unlimited, 9223372036854775807",
    "Infinite, 9223372036854775807"
  })
  void readsSizesAsPeopleWriteThem(String written, long meant) throws IOException {
    try (var context = yaml("defaults.max-entries: " + written).run()) {
      assertThat(running(context, "a").maxEntries()).isEqualTo(meant);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "never, clock: exact, forever",
    "Infinite, clock: exact, forever",
    "unlimited, clock: exact, forever",
    "eternal, clock: exact, forever",
    "never, tiers.never: 1m, 1m"
  })
  void readsOtherWordsForForever(String written, String other, String meant) throws IOException {
    try (var context = yaml(other + ", defaults.ttl: " + written).run()) {
      assertThat(running(context, "a").ttl()).hasToString(meant);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      defaults.time-to-idle: 30m                     | ttl: forever
      caches.a.time-to-idle: 30m                     | caches.a.time-to-idle
      caches.a: {time-to-idle: 1h, ttl: short}       | ttl: forever
      defaults.time-to-idle: 30m, caches.a.ttl: 10m  | defaults.time-to-idle
      caches.a.null-ttl: 1h                          | caches.a.null-ttl
      caches.default.ttl: 1h                         | expiring-cache.defaults
      caches.Defaults.ttl: 1h                        | expiring-cache.defaults
      caches: {"*": {ttl: 1h}}                       | expiring-cache.defaults
      caches: {"[user*]": {ttl: 1h}}                 | expiring-cache.defaults
      defaults.version: 1.10                         | Write "1.10"
      caches.a.version: 010                          | Write "010"
      caches.a.version: no                           | Write "no"
      redis.key-prefix: 1e3                          | Write "1e3"
      defaults.max-entries: 0500                     | as 320
      defaults.max-entries: 1:30                     | as 90
      caches: {on: {ttl: 1h}}                        | in quotes
      caches: {NO: {ttl: 1h}}                        | in quotes
      caches: {007: {ttl: 1h}}                       | in quotes
      caches: [{ttl: 1h}]                            | is not a list
      """)
  void warnsOfWhatDoesNotMeanWhatItSeemsTo(String text, String advice) throws IOException {
    yaml(text).run().close();
    assertThat(warnings()).singleElement().asString().contains(advice);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "expiring.cache",
        "expiring-caches",
        "expiry-cache",
        "expirng-cache",
        "server.expiring-cache"
      })
  void warnsOfAWrongPrefix(String prefix) throws IOException {
    String text = prefix + ".defaults.ttl=1h\nexpiring.cache.of-my-own=1";
    application("a.properties", text, UTF_8).run().close();
    assertThat(warnings())
        .singleElement()
        .asString()
        .contains(prefix + ".defaults.ttl", "Write expiring-cache.defaults.ttl");
  }

  @Test
  void warnsOfTheSameMistakesInVariables() throws IOException {
    var environment =
        variables("EXPIRING_CACHES_DEFAULTS_TTL=1h", "EXPIRING_CACHE_CACHES_DEFAULT_TTL=1h");
    yaml("").environment(environment).run().close();
    assertThat(warnings())
        .hasSize(2)
        .anyMatch(line -> line.contains("EXPIRING_CACHE_DEFAULTS_TTL"));
  }

  @ParameterizedTest
  @CsvSource({
    "商品, Shift_JIS",
    "商品, GBK",
    "товары, windows-1251",
    "żółw, windows-1250",
    "účty, windows-1250",
    "grÃ¶ÃŸen, UTF-8"
  })
  void warnsOfANameThatTheEncodingGarbled(String name, Charset charset) throws IOException {
    application("a.properties", "expiring-cache.caches." + name + ".ttl=1h", charset)
        .sources(Methods.class)
        .run()
        .close();
    assertThat(warnings()).singleElement().asString().contains("encoding", "UTF-8");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "caches.a: {time-to-idle: 30m, ttl: forever}",
        "defaults: {time-to-idle: 30m, ttl: 1h}, caches.a.ttl: 1m",
        "defaults: {version: 2, max-entries: 10_000, jitter: 0.10, advice: on, null-ttl: off}",
        "caches: {a.version: '1.10', b.version: 1.5, 'on': {ttl: 1h}, 404: {ttl: 1h}}",
        "defaults: {max-entries: &size 500}, caches.a.max-entries: *size",
        "caches: {größen.ttl: 1h, þýðing.ttl: 1h, 商品.ttl: 1h}"
      })
  void rightSettingsGetNoWarning(String text) throws IOException {
    yaml(text).run().close();
    assertThat(warnings()).isEmpty();
  }

  @Test
  void whatTheCodeExplainsGetsNoWarning() throws IOException {
    yaml("caches: {default.ttl: 1h, price-£.ttl: 1h, sessions.time-to-idle: 30m, tuned.time-to-idle: 30m, all.ttl: 1h}")
        .sources(Methods.class)
        .properties("spring.cache.cache-names=all")
        .run()
        .close();
    assertThat(warnings()).isEmpty();
  }
}
