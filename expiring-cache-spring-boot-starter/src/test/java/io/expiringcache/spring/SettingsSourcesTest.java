package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.internal.settings.Settings;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.context.properties.bind.Bindable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.source.ConfigurationPropertySources;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.CompositePropertySource;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Every kind of property source gives the value that Boot's own settings would get from it. */
class SettingsSourcesTest extends SettingsFixture {
  record Keys(Long maxEntries) {}

  private static PropertySource<?> unlisted(String... pairs) {
    Map<String, Object> values = map(pairs);
    return new PropertySource<>("vault", new Object()) {
      @Override
      public Object getProperty(String name) {
        return values.get(name.replaceFirst("^expiring-cache\\.", ""));
      }
    };
  }

  private static PropertySource<?> composite(PropertySource<?> strong, PropertySource<?> weak) {
    CompositePropertySource composite = new CompositePropertySource("server");
    composite.addPropertySource(strong);
    composite.addPropertySource(weak);
    return composite;
  }

  private static PropertySource<?> listed(String pair) {
    return new MapPropertySource(pair, map("expiring-cache." + pair));
  }

  private ConfigurableApplicationContext start(PropertySource<?> first, String yaml)
      throws IOException {
    StandardEnvironment environment = variables();
    environment.getPropertySources().addFirst(first);
    return yaml(yaml).environment(environment).run();
  }

  private ConfigurableApplicationContext startWithPrefix(String yaml, String... variables)
      throws IOException {
    return yaml(yaml).environment(variables(variables)).environmentPrefix("my-shop").run();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "MYSHOP_EXPIRINGCACHE_CACHES_USERLIST_MAXENTRIES",
        "MY_SHOP_EXPIRING_CACHE_CACHES_USER_LIST_MAX_ENTRIES",
        "MYSHOP_EXPIRINGCACHE_DEFAULTS_MAXENTRIES"
      })
  void variablesTakeTheApplicationsPrefix(String variable) throws IOException {
    try (var context =
        startWithPrefix(
            "defaults.max-entries: 1", variable + "=7", "OTHER_EXPIRING_CACHE_DEFAULTS_TTL=1s")) {
      assertThat(running(context, "userList").maxEntries()).isEqualTo(7);
      assertThat(running(context, "userList").ttl()).hasToString("5m");
      assertThat(Settings.writtenProperties(context.getEnvironment()))
          .containsExactly(variable, "expiring-cache.defaults.max-entries");
    }
    assertThat(warnings()).isEmpty();
  }

  @Test
  void aVariableWithoutThePrefixIsIgnoredUnlessStartUpDependsOnIt() throws IOException {
    try (var context =
        startWithPrefix(
            "defaults.ttl: price",
            "EXPIRING_CACHE_TIERS_PRICE=2m",
            "EXPIRING_CACHE_DEFAULTS_MAX_ENTRIES=7")) {
      assertThat(running(context, "a").ttl()).hasToString("2m");
      assertThat(running(context, "a").maxEntries()).isEqualTo(10_000);
    }
    assertThat(warnings())
        .hasSize(2)
        .anyMatch(line -> line.contains("MYSHOP_EXPIRING_CACHE_DEFAULTS_MAX_ENTRIES"));
    try (var context = startWithPrefix("defaults.ttl: wrong", "EXPIRING_CACHE_DEFAULTS_TTL=2m")) {
      assertThat(running(context, "a").ttl()).hasToString("2m");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "DEFAULTS_TTL=600, no unit",
    "DEFAULTS_TLL=1m, Did you mean",
    "DEFAULTS_TTL=1s, entries expire first",
    "TIERS_PRICE=soon, neither a duration",
    "TIERS_PRICE=1s, entries expire first",
    "ENABLED=nope, true or false",
    "DEFAULTS_STALE_IF_ERROR_EXCLUDE=com.example.Missing, no such class"
  })
  void aMistakeBehindThePrefixOnlyWarns(String variable, String reason) throws IOException {
    try (var context =
        startWithPrefix(
            "tiers.price: 1h, defaults: {ttl: price, refresh-after: 1m, stale-if-error: 1h}",
            "MYSHOP_EXPIRING_CACHE_" + variable)) {
      assertThat(running(context, "a").ttl()).hasToString("1h");
    }
    assertThat(warnings()).singleElement().asString().contains(reason);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "defaults.ttl",
        "caches.userList.ttl",
        "caches.userlist.ttl",
        "caches.user-list.ttl",
        "caches[userList].ttl",
        "tiers.price"
      })
  void aSourceThatCannotListItsNamesIsAsked(String path) throws IOException {
    try (var context = start(unlisted(path + "=7m"), "tiers.price: 1h, defaults.ttl: price")) {
      assertThat(running(context, "userList").ttl()).hasToString("7m");
    }
    assertThat(warnings()).isEmpty();
  }

  @Test
  void aSourceThatCannotListItsNamesCanHoldSwitchesListsAndCaches() throws IOException {
    var source =
        unlisted(
            "create-missing=false",
            "caches.a.ttl=1m",
            "allowed-packages[0]=com.a",
            "allowed-packages[1]=com.b");
    try (var context = start(source, "")) {
      assertThat(running(context, "a").ttl()).hasToString("1m");
      assertThat(Contexts.cache(context, "b")).isNull();
      assertThat(context.getBean(Settings.class).stores().allowedPackages())
          .containsExactly("com.a", "com.b");
      assertThat(Settings.writtenProperties(context.getEnvironment()))
          .contains("expiring-cache.create-missing");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "defaults.ttl=600, no unit",
    "caches.late.ttl=${nope}, placeholder",
    "caches.late.refresh-after=2h, entries expire first",
    "caches.late.store=disk, was not opened"
  })
  void aMistakeInSuchASourceOnlyWarns(String pair, String reason) throws IOException {
    try (var context = start(unlisted(pair), "defaults.ttl: 1h")) {
      assertThat(running(context, "late").ttl()).hasToString("1h");
    }
    assertThat(warnings()).singleElement().asString().contains(reason);
  }

  @ParameterizedTest
  @CsvSource({
    "caches.a.max-entries, caches[a].max-entries",
    "caches[a].max-entries, caches.a.max-entries",
    "caches.a.max-entries, caches.a.maxEntries",
    "caches.a.maxEntries, caches.a.max-entries",
    "caches.a.max_entries, caches[a].max-entries"
  })
  void aCompositeSourceGivesWhatBootsBinderGives(String strong, String weak) throws IOException {
    try (var context = start(composite(listed(strong + "=1"), listed(weak + "=2")), "")) {
      Map<String, Keys> bound =
          Binder.get(context.getEnvironment())
              .bind("expiring-cache.caches", Bindable.mapOf(String.class, Keys.class))
              .get();
      assertThat(running(context, "a").maxEntries()).isEqualTo(bound.get("a").maxEntries());
    }
  }

  @ParameterizedTest
  @CsvSource({"tiers.price, tiers[price]", "tiers[price], tiers.price"})
  void aTierInACompositeSourceIsWhatBootsBinderGives(String strong, String weak)
      throws IOException {
    try (var context =
        start(composite(listed(strong + "=1m"), listed(weak + "=2m")), "defaults.ttl: price")) {
      assertThat(running(context, "a").ttl())
          .hasToString(
              Binder.get(context.getEnvironment())
                  .bind("expiring-cache.tiers.price", String.class)
                  .get());
    }
  }

  @Test
  void aListIsWholeAcrossAGapAndUnderTheExactNameOfACache() {
    StandardEnvironment environment =
        variables(
            "EXPIRING_CACHE_ALLOWED_PACKAGES_0=com.a", "EXPIRING_CACHE_ALLOWED_PACKAGES_2=com.b");
    String list = "caches.userList.stale-if-error-include";
    environment.getPropertySources().addFirst(unlisted(list + "[0]=a.One", list + "[1]=a.Two"));
    Settings settings = Settings.read(environment);
    assertThat(settings.stores().allowedPackages()).containsExactly("com.a", "com.b");
    assertThat(settings.of("userList").staleIfErrorInclude()).hasToString("a.One, a.Two");
  }

  @Test
  void aMistakeThatAWeakerSpellingHidOnlyWarns() throws IOException {
    try (var context =
        start(composite(listed("caches.a.ttl=600"), listed("caches[a].ttl=2m")), "")) {
      assertThat(running(context, "a").ttl()).hasToString("2m");
    }
    assertThat(warnings()).singleElement().asString().contains("no unit");
  }

  @Test
  void variablesInACompositeAndNestedEnvironmentsAreRead() throws IOException {
    var inner = new SystemEnvironmentPropertySource("in", map("EXPIRING_CACHE_DEFAULTS_TTL=7m"));
    try (var context = start(composite(inner, listed("clock=exact")), "defaults.ttl: 1h")) {
      assertThat(running(context, "a").ttl()).hasToString("7m");
    }
    var nested =
        new PropertySource<>("nested", variables("EXPIRING_CACHE_CACHES_A_TTL=8m")) {
          @Override
          public Object getProperty(String name) {
            return source.getProperty(name);
          }
        };
    try (var context = start(nested, "")) {
      assertThat(running(context, "a").ttl()).hasToString("8m");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"REDIS_", "DISK_", "CACHES_", "TIERS_", "DEMO_APP_", ""})
  void theVariablesOfAKubernetesServiceAreIgnored(String service) throws IOException {
    String name = "EXPIRING_CACHE_" + service;
    var environment =
        variables(
            name + "SERVICE_HOST=10.0.0.1",
            name + "SERVICE_PORT=6379",
            name + "SERVICE_PORT_TCP_REDIS=6379",
            name + "PORT=tcp://10.0.0.1:6379",
            name + "PORT_6379_TCP=tcp://10.0.0.1:6379",
            name + "PORT_6379_TCP_PROTO=tcp",
            name + "PORT_53_UDP_ADDR=10.0.0.1",
            "EXPIRING_CACHE_CACHES_SERVICE_PORT_MAX_ENTRIES=7");
    try (var context = yaml("").environment(environment).run()) {
      assertThat(running(context, "servicePort").maxEntries()).isEqualTo(7);
      assertThat(Settings.writtenProperties(environment)).hasSize(1);
    }
    assertThat(warnings()).isEmpty();
  }

  @Test
  void cachesThatAreReadAtOnceLeaveASourceOpenToChanges() throws Exception {
    Map<String, Object> values = map("expiring-cache.clock=exact");
    Map<String, CompletableFuture<Void>> gates =
        Map.of("a", new CompletableFuture<>(), "b", new CompletableFuture<>());
    Semaphore asked = new Semaphore(0);
    StandardEnvironment environment = variables();
    environment
        .getPropertySources()
        .addFirst(
            new MapPropertySource("changing", values) {
              @Override
              public Object getProperty(String name) {
                if (name.matches("expiring-cache\\.caches\\.[ab]\\.ttl")) {
                  asked.release();
                  gates.get(name.split("\\.", -1)[2]).join();
                }
                return super.getProperty(name);
              }
            });
    ConfigurationPropertySources.attach(environment);
    Settings settings = Settings.read(environment);
    Executor ownThread = task -> new Thread(task).start();

    var first = CompletableFuture.runAsync(() -> settings.of("a"), ownThread);
    assertThat(asked.tryAcquire(30, TimeUnit.SECONDS)).isTrue();
    var second = CompletableFuture.runAsync(() -> settings.of("b"), ownThread);
    assertThat(asked.tryAcquire(30, TimeUnit.SECONDS)).isTrue();
    gates.get("a").complete(null);
    first.join();
    gates.get("b").complete(null);
    second.join();

    assertThat(environment.getProperty("added-later")).isNull();
    values.put("addedLater", "seen");
    assertThat(Binder.get(environment).bind("added-later", String.class).orElse("missed"))
        .isEqualTo("seen");
  }

  @Test
  void listingThePropertiesNeverThrows() {
    StandardEnvironment environment = variables("EXPIRING_CACHE_NOPE=${missing}");
    environment.getPropertySources().addFirst(composite(unlisted(), listed("clock=exact")));
    assertThat(Settings.writtenProperties(environment))
        .containsExactly("EXPIRING_CACHE_NOPE", "expiring-cache.clock");
  }
}
