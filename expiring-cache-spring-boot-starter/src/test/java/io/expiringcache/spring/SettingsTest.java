package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.nativeCache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import io.expiringcache.spring.internal.settings.CacheSettings;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import io.expiringcache.spring.internal.settings.Settings;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.CacheManager;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.SystemEnvironmentPropertySource;

@ExtendWith(OutputCaptureExtension.class)
class SettingsTest {
  @TempDir Path folder;

  private static CacheSettings of(ApplicationContext context, String cache) {
    return context.getBean(Settings.class).of(cache);
  }

  private ConfigurableApplicationContext startWith(String fileName, String text, Charset charset)
      throws IOException {
    Path file = Files.writeString(folder.resolve(fileName), text, charset);
    return new SpringApplicationBuilder(ExpiringCacheAutoConfiguration.class)
        .web(WebApplicationType.NONE)
        .run("--spring.config.location=" + file.toUri());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      10m                   | 10m
      PT10M                 | 10m
      pt1h30m               | 1h30m
      1h30m                 | 1h30m
      1H 30M                | 1h30m
      1.5h                  | 1h30m
      10 minutes            | 10m
      1 hour and 30 minutes | 1h30m
      "250ms"               | 0.25s
      0                     | 0s
      Too_Long              | 48h
      too-long              | 48h
      FOREVER               | forever
      PRICE_LIST            | 30s
      99999999999999999999d | forever
      ${missing:2d}         | 48h
      """)
  void readsDurationsAsPeopleWriteThem(String written, String meant) {
    runner("tiers.price-list=30s", "defaults.ttl=" + written)
        .run(context -> assertThat(of(context, "any").ttl()).hasToString(meant));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      defaults.ttl            | 600      | 600s
      defaults.ttl            | -5m      | negative
      defaults.ttl            | PT-5M    | negative
      defaults.ttl            | 1h30     | 1h30m
      defaults.ttl            | 1,5h     | 1h30m
      defaults.ttl            | 1.500s   | 1h30m
      defaults.ttl            | ${nope}  | placeholder
      caches.a.ttl            | shrot    | shorter, short
      caches.a.time-to-idle   | 0        | at least 1ms
      caches.a.max-entries    | 0        | unbounded
      caches.a.max-entries    | -1       | unbounded
      caches.a.max-entries    | 1.5      | whole number
      caches.a.eviction       | mru      | fifo, lru, lfu
      caches.a.soft-values    | maybe    | true or false
      caches.a.max-entires    | 5        | Did you mean max-entries?
      caches.a.b.ttl          | 5m       | "[a.b]"
      caches.a                | 5m       | expiring-cache.caches.a.ttl
      ttl                     | 5m       | expiring-cache.defaults
      sweep.intervall         | 5m       | expiring-cache.sweep.interval?
      sweep.interval          | 0        | at least 1ms
      sweep.strategy          | never    | deadline, sampled
      sweep.repeat-above      | 25       | from 0 to 1
      sweep.sample-size       | 10001    | from 1 to 10000
      tiers.short             | 5m       | built-in
      tiers.price             | 30       | 30s
      tiers                   | a:\u00a01s | no-break space
      enabled                 | nope     | true or false
      """)
  void refusesWithThePropertyTheValueAndTheFix(String property, String value, String fix) {
    runner(property + "=" + value)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .rootCause()
                    .isInstanceOf(InvalidSettingException.class)
                    .hasMessageContainingAll("expiring-cache." + property, "'" + value + "'", fix));
  }

  @ParameterizedTest
  @ValueSource(strings = {"spring", "spring.cache"})
  void refusesSettingsThatAreIndentedUnderSpring(String parent) {
    String text = parent + ":\n  expiring-cache:\n    defaults:\n      ttl: 1h\n";
    assertThatThrownBy(() -> startWith("a.yml", text, StandardCharsets.UTF_8))
        .rootCause()
        .hasMessageContainingAll(parent + ".expiring-cache.defaults.ttl", "'1h'", "top level");
  }

  @Test
  void theAnalyzerReportsTheLine(CapturedOutput output) {
    assertThatThrownBy(
        () ->
            startWith(
                "a.yml", "expiring-cache:\n  defaults:\n    ttl: 600\n", StandardCharsets.UTF_8));
    assertThat(output)
        .contains(
            "APPLICATION FAILED TO START",
            "'600' for expiring-cache.defaults.ttl",
            "3:10",
            "Write 600s");
  }

  @Test
  void eachCacheInheritsTheDefaultsAndGetsItsOwn() {
    runner(
            "defaults.ttl=1h",
            "defaults.max-entries=2",
            "caches.own.ttl=test",
            "caches.own.eviction=Fifo",
            "caches.big.maxEntries=10,000")
        .withBean(ManualTicker.class)
        .run(
            context -> {
              var own = nativeCache(context, "own");
              List.of(1, 2, 1, 3).forEach(key -> own.put(key, key));
              assertThat(own.get(1)).isNull();
              assertThat(own.remainingTtl(2)).contains(Ttl.TEST);
              assertThat(of(context, "other").ttl()).isEqualTo(Ttl.SHORT);
              assertThat(of(context, "big").maxEntries()).isEqualTo(10_000);
            });
  }

  @Test
  void variablesOverrideFilesInEverySpelling() {
    Map<String, Object> variables =
        Map.of(
            "EXPIRING_CACHE_CACHES_USER_PROFILES_TTL", "1m",
            "EXPIRINGCACHE_CACHES_USERPROFILES_MAXENTRIES", "7",
            "EXPIRING_CACHE_CACHES_A_B_TTL", "price",
            "EXPIRING_CACHE_TIERS_PRICE", "2m",
            "EXPIRING_CACHE_DEFAULTS_MAX_ENTRIES", "unbounded",
            "EXPIRING_CACHE_SERVICE_HOST", "set by Kubernetes");
    withVariables(variables, "caches.userProfiles.ttl=1h", "caches[a.b].ttl=1h")
        .run(
            context -> {
              assertThat(context.getBean(CacheManager.class).getCacheNames())
                  .containsExactly("a.b", "userProfiles");
              assertThat(of(context, "userProfiles").ttl()).hasToString("1m");
              assertThat(of(context, "userProfiles").maxEntries()).isEqualTo(7);
              assertThat(of(context, "a.b").ttl()).hasToString("2m");
              assertThat(of(context, "a.b").maxEntries()).isEqualTo(Long.MAX_VALUE);
            });
    withVariables(Map.of("EXPIRING_CACHE_CACHES_A_TLL", "1m"))
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .hasMessageContaining("EXPIRING_CACHE_CACHES_A_TLL"));
  }

  private static ApplicationContextRunner withVariables(
      Map<String, Object> variables, String... settings) {
    return runner(settings)
        .withInitializer(
            context ->
                context
                    .getEnvironment()
                    .getPropertySources()
                    .addFirst(
                        new SystemEnvironmentPropertySource("test-systemEnvironment", variables)));
  }

  @Test
  void namesThatAFileTellsApartStayApart() {
    runner(
            "caches.a/b.ttl=1m",
            "caches.ab.ttl=2m",
            "caches.ab.max-entries=3",
            "caches.user-list.ttl=3m")
        .run(
            context -> {
              assertThat(of(context, "a/b").ttl()).hasToString("1m");
              assertThat(of(context, "a/b").maxEntries()).isEqualTo(10_000);
              assertThat(of(context, "ab").ttl()).hasToString("2m");
              assertThat(of(context, "userList").ttl()).hasToString("3m");
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {"a.yml", "a.properties"})
  void readsAFileWithAByteOrderMarkCrlfAndNonAsciiNames(String fileName) throws IOException {
    String text =
        fileName.endsWith("yml")
            ? "expiring-cache:\n  caches:\n    größen:\n      ttl: 1m \n    商品:\n      ttl: 2m\n    bare:\n"
            : "expiring-cache.caches.größen.ttl=1m \nexpiring-cache.caches.商品.ttl=2m\nexpiring-cache.caches.bare=\n";
    try (var context =
        startWith(fileName, "\uFEFF" + text.replace("\n", "\r\n"), StandardCharsets.UTF_8)) {
      assertThat(context.getBean(CacheManager.class).getCacheNames())
          .containsExactly("bare", "größen", "商品");
      assertThat(of(context, "größen").ttl()).hasToString("1m");
      assertThat(of(context, "商品").ttl()).hasToString("2m");
    }
  }

  @Test
  void refusesAPropertiesFileThatBootWouldSkip() {
    assertThatThrownBy(
            () ->
                startWith(
                    "a.properties", "expiring-cache.defaults.ttl=1m", StandardCharsets.UTF_16))
        .hasMessageContaining("Save the file as UTF-8");
  }
}
