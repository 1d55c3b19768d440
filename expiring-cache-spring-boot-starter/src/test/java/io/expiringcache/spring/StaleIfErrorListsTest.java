package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.springframework.boot.WebApplicationType.SERVLET;

import io.expiringcache.ManualTicker;
import io.expiringcache.spring.internal.settings.InvalidSettingException;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeoutException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.FilteredClassLoader;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.HttpStatus;
import org.springframework.security.access.AccessDeniedException;
import org.springframework.web.server.ResponseStatusException;

/** The settings stale-if-error-include and stale-if-error-exclude. */
@ExtendWith(OutputCaptureExtension.class)
class StaleIfErrorListsTest {
  private static final String INCLUDE = "stale-if-error-include";
  private static final String EXCLUDE = "stale-if-error-exclude";
  private static final String IO = "java.io.IOException";
  private static final String TIMEOUT = "java.util.concurrent.TimeoutException";

  static class Prices {
    @Cacheable(cacheNames = "prices", key = "'plain'")
    public String plain(Callable<String> source) throws Exception {
      return source.call();
    }

    @Cacheable(cacheNames = "prices", key = "'sync'", sync = true)
    public String sync(Callable<String> source) throws Exception {
      return source.call();
    }

    static class Withdrawn extends RuntimeException {}
  }

  private static ApplicationContextRunner runner(String... settings) {
    return Contexts.runner(settings)
        .withPropertyValues("expiring-cache.defaults.stale-if-error=1h")
        .withBean(ManualTicker.class)
        .withBean(Prices.class);
  }

  private static ApplicationContextRunner runner(PropertySource<?> strongest, String... settings) {
    return runner(settings)
        .withInitializer(
            context -> context.getEnvironment().getPropertySources().addFirst(strongest));
  }

  private static PropertySource<?> yaml(String cacheSetting) throws IOException {
    String text = "expiring-cache:\n  caches:\n    prices:\n" + cacheSetting.indent(6);
    return new YamlPropertySourceLoader()
        .load("yaml", new ByteArrayResource(text.getBytes(StandardCharsets.UTF_8)))
        .get(0);
  }

  /** Caches a value with and without sync, lets it expire, and returns a source that fails. */
  private static Callable<String> expireAndFail(ApplicationContext context, Exception failure)
      throws Exception {
    Contexts.cache(context, "prices").clear();
    context.getBean(Prices.class).plain(() -> "old");
    context.getBean(Prices.class).sync(() -> "old");
    context.getBean(ManualTicker.class).advance(Duration.ofMinutes(5));
    return () -> {
      throw failure;
    };
  }

  private static void assertStale(ApplicationContext context, Exception... failures)
      throws Exception {
    for (Exception failure : failures) {
      Callable<String> failing = expireAndFail(context, failure);
      assertThat(context.getBean(Prices.class).plain(failing)).isEqualTo("old");
      assertThat(context.getBean(Prices.class).sync(failing)).isEqualTo("old");
    }
  }

  private static void assertThrown(ApplicationContext context, Exception... failures)
      throws Exception {
    for (Exception failure : failures) {
      Callable<String> failing = expireAndFail(context, failure);
      assertThat(catchThrowable(() -> context.getBean(Prices.class).plain(failing)))
          .isSameAs(failure);
      assertThat(catchThrowable(() -> context.getBean(Prices.class).sync(failing)))
          .isSameAs(failure);
    }
  }

  private static void assertIncludesOnlyIoAndTimeouts(ApplicationContext context) throws Exception {
    assertStale(context, new IOException(), new TimeoutException());
    assertThrown(context, new IllegalStateException());
  }

  @Test
  void includeLimitsStaleValuesToItsClassesTheirSubclassesAndWhatTheyCause() {
    runner("defaults." + INCLUDE + "=" + IO)
        .run(
            context -> {
              assertStale(
                  context,
                  new IOException(),
                  new FileNotFoundException(),
                  new UncheckedIOException(new IOException()));
              assertThrown(context, new IllegalStateException());
            });
  }

  @Test
  void includeAdmitsASecurityExceptionAndA4xx() {
    runner(
            "defaults."
                + INCLUDE
                + "="
                + AccessDeniedException.class.getName()
                + ","
                + ResponseStatusException.class.getName())
        .run(
            context ->
                assertStale(
                    context,
                    new AccessDeniedException("no"),
                    new ResponseStatusException(HttpStatus.NOT_FOUND)));
  }

  @Test
  void excludeCoversSubclassesAndCauses() {
    runner("caches.prices." + EXCLUDE + "=" + IO)
        .run(
            context -> {
              assertThrown(
                  context,
                  new IOException(),
                  new FileNotFoundException(),
                  new UncheckedIOException(new IOException()));
              assertStale(context, new IllegalStateException());
            });
  }

  @Test
  void excludeWinsOverInclude() {
    runner(
            "caches.prices." + INCLUDE + "=" + IO,
            "defaults." + EXCLUDE + "=java.io.FileNotFoundException")
        .run(
            context -> {
              assertStale(context, new IOException());
              assertThrown(
                  context,
                  new FileNotFoundException(),
                  new IOException(new FileNotFoundException()));
            });
  }

  @ParameterizedTest
  @ValueSource(strings = {" [%s, %s]", "\n  - %s\n  - %s", " %s, %s"})
  void readsYaml(String layout) throws IOException {
    runner(yaml(INCLUDE + ":" + layout.formatted(IO, TIMEOUT)))
        .run(StaleIfErrorListsTest::assertIncludesOnlyIoAndTimeouts);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "defaults." + INCLUDE,
        "caches.prices.staleIfErrorInclude",
        "caches[prices]." + INCLUDE
      })
  void readsIndexedProperties(String list) {
    runner(list + "[0]=" + IO, list + "[1]=" + TIMEOUT)
        .run(StaleIfErrorListsTest::assertIncludesOnlyIoAndTimeouts);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "EXPIRING_CACHE_DEFAULTS_STALE_IF_ERROR_INCLUDE",
        "EXPIRING_CACHE_CACHES_PRICES_STALE_IF_ERROR_INCLUDE",
        "EXPIRINGCACHE_CACHES_PRICES_STALEIFERRORINCLUDE"
      })
  void variablesReplaceAWeakerSourcesList(String list) {
    for (Map<String, Object> variables :
        List.<Map<String, Object>>of(
            Map.of(list, IO + "," + TIMEOUT), Map.of(list + "_0", IO, list + "_1_", TIMEOUT))) {
      runner(
              new SystemEnvironmentPropertySource("test-systemEnvironment", variables),
              "defaults." + INCLUDE + "=java.lang.IllegalStateException")
          .run(StaleIfErrorListsTest::assertIncludesOnlyIoAndTimeouts);
    }
  }

  @Test
  void aCachesOwnListReplacesTheInheritedOne() {
    runner(
            "defaults." + INCLUDE + "[0]=java.lang.ArithmeticException",
            "defaults." + INCLUDE + "[1]=java.lang.IllegalStateException",
            "caches.prices." + INCLUDE + "[0]=" + IO + "," + TIMEOUT)
        .run(StaleIfErrorListsTest::assertIncludesOnlyIoAndTimeouts);
  }

  @ParameterizedTest
  @ValueSource(strings = {"none", "off", "[]", "[none]", "''", ""})
  void aCacheSwitchesInheritedListsOff(String off) throws IOException {
    runner(
            yaml(INCLUDE + ": " + off + "\n" + EXCLUDE + ": " + off),
            "defaults." + INCLUDE + "=" + IO,
            "defaults." + EXCLUDE + "=" + TIMEOUT)
        .run(context -> assertStale(context, new TimeoutException(), new IllegalStateException()));
  }

  @ParameterizedTest
  @ValueSource(strings = {".Prices.Withdrawn", "$Prices$Withdrawn", ".Prices$Withdrawn"})
  void aNestedClassTakesADotOrADollar(String nested) {
    runner("defaults." + EXCLUDE + "=" + getClass().getName() + nested)
        .run(context -> assertThrown(context, new Prices.Withdrawn()));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      defaults.stale-if-error-include         | com.example.Missing | full name
      caches.unused.stale-if-error-exclude[0] | IOException         | full name
      caches.prices.stale-if-error-include    | java.io.*           | full name
      caches.prices.stale-if-error-exclude    | java.lang.String    | extends Throwable
      caches.prices.stale-if-error-includ[0]  | java.io.IOException | Did you mean stale-if-error-include?
      stale-if-error-include[0]               | java.io.IOException | under expiring-cache.defaults
      caches.prices.ttl[0]                    | 5m                  | Did you mean ttl?
      """)
  void refusesWithThePropertyTheValueAndTheFix(String property, String value, String fix) {
    runner(property + "=" + value)
        .run(
            context ->
                assertThat(context)
                    .getFailure()
                    .satisfies(
                        failure ->
                            assertThat(NestedExceptionUtils.getMostSpecificCause(failure))
                                .isInstanceOf(InvalidSettingException.class)
                                .hasMessageContainingAll(
                                    "expiring-cache." + property, "'" + value + "'", fix)));
  }

  /** The thread's own class loader has the class. */
  @Test
  void classesComeFromTheApplicationsClassLoader() {
    Contexts.runner("defaults." + INCLUDE + "=" + Prices.Withdrawn.class.getName())
        .withInitializer(
            context ->
                ((GenericApplicationContext) context)
                    .setClassLoader(new FilteredClassLoader(Prices.Withdrawn.class)))
        .run(context -> assertThat(context).getFailure().hasMessageContaining("no such class"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      true  | defaults | clock=exact
      true  | caches.a | caches.b.stale-if-error=1h
      true  | caches.a | defaults.stale-if-error=1h caches.a.stale-if-error=none
      true  | defaults | caches.a.stale-if-error=1h caches.a.stale-if-error-exclude=none
      true  | defaults | defaults.stale-if-error=1h create-missing=false caches.a.stale-if-error=none
      false | defaults | caches.a.stale-if-error=1h caches.b.ttl=1m
      false | defaults | defaults.stale-if-error=1h caches.a.stale-if-error=none
      false | caches.a | defaults.stale-if-error=1h
      false | defaults | defaults.stale-if-error-exclude=none
      """)
  void warnsOnceOfAListThatCannotTakeEffect(
      boolean warns, String section, String others, CapturedOutput output) {
    String list = section + "." + EXCLUDE;
    Contexts.runner((list + "=" + IO + " " + others).split(" "))
        .run(context -> assertThat(context).hasNotFailed());
    assertThat(output.getAll().lines().filter(line -> line.contains("has no effect")))
        .hasSize(warns ? 1 : 0)
        .allSatisfy(
            line -> assertThat(line).contains("expiring-cache." + list, "Set stale-if-error"));
  }

  @Test
  void aListAppliesWhereACustomizerSetsStaleIfError(CapturedOutput output) {
    Contexts.runner("caches.prices." + INCLUDE + "=" + IO + "," + TIMEOUT)
        .withBean(
            ExpiringCacheCustomizer.class,
            () -> (name, builder) -> builder.staleIfError(Duration.ofHours(1)))
        .withBean(ManualTicker.class)
        .withBean(Prices.class)
        .run(StaleIfErrorListsTest::assertIncludesOnlyIoAndTimeouts);
    assertThat(output).doesNotContain("has no effect");
  }

  @Test
  void theEndpointShowsTheLists() throws Exception {
    try (WebApp app =
        new WebApp(
            SERVLET,
            WebApp.EXPOSED,
            "expiring-cache.caches.a." + INCLUDE + "=" + IO + "," + TIMEOUT)) {
      var settings = app.get("/a").get("settings");
      assertThat(settings.get(INCLUDE).asString()).isEqualTo(IO + ", " + TIMEOUT);
      assertThat(settings.get(EXCLUDE).asString()).isEqualTo("none");
    }
  }
}
