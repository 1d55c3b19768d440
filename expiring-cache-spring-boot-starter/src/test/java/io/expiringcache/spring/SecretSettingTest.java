package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.expiringcache.spring.internal.settings.Settings;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.assertj.core.util.Throwables;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.boot.test.util.TestPropertyValues;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.mock.env.MockEnvironment;

/** The secret, from the file or variable to the bytes on disk. */
class SecretSettingTest extends SettingsFixture {
  private static final String OLD = "Zq8-the-older-one-0123456789";
  private static final String NEW = "Zq8-the-newer-one-0123456789";

  private static List<String> secrets(String... variables) {
    return Settings.read(variables(variables)).stores().secrets().texts();
  }

  private ConfigurableApplicationContext onDisk(String secret) throws IOException {
    return yaml("defaults.store: disk, disk.path: '%s', secret: %s"
            .formatted(folder.resolve("cache"), secret))
        .run();
  }

  @Test
  void valuesAreEncryptedAndAListRotatesTheSecret() throws IOException {
    try (var context = onDisk(OLD)) {
      Contexts.cache(context, "a").put("readable key", "private value");
    }
    assertThat(Files.readString(folder.resolve("cache/cache.db"), StandardCharsets.ISO_8859_1))
        .contains("readable key")
        .doesNotContain("private value", "Zq8");
    try (var context = onDisk("[" + NEW + ", " + OLD + "]")) {
      assertThat(Contexts.cache(context, "a").get("readable key", String.class))
          .isEqualTo("private value");
      Contexts.cache(context, "a").put("later", "written with the new one");
    }
    try (var context = onDisk(NEW)) {
      assertThat(Contexts.cache(context, "a").get("later")).isNotNull();
      assertThat(Contexts.cache(context, "a").get("readable key")).isNull();
      assertThat(Contexts.nativeCache(context, "a").stats().unreadableRecords()).isPositive();
    }
    assertThat(output.getAll()).doesNotContain("Zq8", "has no effect");
  }

  @Test
  void commasDivideASingleValueButNotOneWithAnIndex() {
    String name = "EXPIRING_CACHE_SECRET";
    assertThat(secrets(name + "=" + NEW + " , " + OLD)).containsExactly(NEW, OLD);
    assertThat(secrets(name + "=[" + NEW + "," + OLD + "]")).containsExactly(NEW, OLD);
    assertThat(secrets(name + "_0=a,b[c]" + NEW)).containsExactly("a,b[c]" + NEW);
    assertThat(secrets(name + "_1=" + OLD, name + "_0=" + NEW)).containsExactly(NEW, OLD);
    assertThat(secrets(name + "=" + NEW + ",${OLD_SECRET:}")).containsExactly(NEW);
    assertThat(secrets(name + "=none")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          secret: Zq8-short                               | fewer than 16 characters
          secret: [Zq8-0123456789abcdef, Zq8-short]       | expiring-cache.secret[1]
          secret: 'Zq8-0123456789abcdef,Zq8'              | If a comma is part of the secret
          secret: '${UNSET_SECRET:}'                      | it is empty
          secret: 'Zq8-0123456789${abcdef}'               | placeholder has no value
          secrets: [Zq8-0123456789abcdef]                 | Did you mean expiring-cache.secret?
          secert: Zq8-0123456789abcdef                    | Did you mean expiring-cache.secret?
          defaults.secret: Zq8-0123456789abcdef           | Did you mean expiring-cache.secret?
          caches.a.secret: Zq8-0123456789abcdef           | Did you mean expiring-cache.secret?
          redis.secret: Zq8-0123456789abcdef              | Did you mean expiring-cache.secret?
          secret.current: Zq8-0123456789abcdef            | no such setting
          encryption-key: Zq8-0123456789abcdef            | no such setting
          secret:Zq8-0123456789abcdef                     | no such setting
          """)
  void aMistakeStopsStartUpAndDoesNotShowTheSecret(String setting, String expected) {
    assertThatThrownBy(() -> yaml(setting).run())
        .hasStackTraceContaining(expected)
        .satisfies(failure -> assertThat(Throwables.getStackTrace(failure)).doesNotContain("Zq8"));
    assertThat(output.getAll()).contains("APPLICATION FAILED TO START").doesNotContain("Zq8");
  }

  @Test
  void aCacheThatIsCalledSecretsStillHasItsMistakesShown() {
    assertThatThrownBy(() -> yaml("caches.secrets.ttl: soon").run())
        .hasStackTraceContaining("'soon'");
  }

  @Test
  void aShortSecretIsRefusedAlsoFromASourceWhoseMistakesOnlyWarn() {
    StandardEnvironment environment = variables();
    environment
        .getPropertySources()
        .addFirst(
            new PropertySource<>("vault") {
              @Override
              public Object getProperty(String name) {
                return name.equals("expiring-cache.secret") ? "Zq8-short" : null;
              }
            });
    assertThatThrownBy(() -> Settings.read(environment))
        .hasMessageContaining("fewer than 16")
        .hasMessageNotContaining("Zq8");
  }

  @Test
  void aSecretThatYamlChangesOrThatHasNoStoreGetsAWarningThatOmitsIt() throws IOException {
    try (var context = yaml("secret: 0x7777777777777777").run()) {
      assertThat(context.getBean(Settings.class).stores().toString())
          .doesNotContain("8608480567731124087");
    }
    assertThat(warnings())
        .hasSize(2)
        .anyMatch(line -> line.contains("Put the value in quotes"))
        .anyMatch(line -> line.contains("secret has no effect, since no cache has a store"));
    assertThat(output.getAll()).doesNotContain("77777777", "8608480567731124087");
  }

  @Test
  void theManualsExampleGetsAWarningEvenIfItOnlyReads() throws IOException {
    String example =
        Files.readString(Path.of("../docs/encryption.md"))
            .replaceFirst("(?s).*?CACHE_SECRET:(.*?)}.*", "$1");

    onDisk(NEW).close();
    assertThat(warnings()).isEmpty();
    onDisk(example).close();
    onDisk("[" + NEW + ", " + example + "]").close();

    assertThat(warnings()).hasSize(2).allMatch(line -> line.contains("example from the manual"));
    assertThat(output.getAll()).doesNotContain(example);
  }

  @Test
  void aRefreshNoticesAnotherSecretAndNamesOnlyItsProperty() {
    MockEnvironment environment = new MockEnvironment();
    TestPropertyValues.of("expiring-cache.secret=" + OLD).applyTo(environment);
    Settings settings = Settings.read(environment);
    TestPropertyValues.of("expiring-cache.secret=" + NEW).applyTo(environment);
    settings.refresh(getClass().getClassLoader());
    assertThat(settings.waitingForRestart()).containsExactly("expiring-cache.secret");
  }
}
