package io.expiringcache.spring;

import static io.expiringcache.spring.ReleasedEntries.FIRST;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.boot.WebApplicationType.SERVLET;

import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * The meters and routes of the first release. Commit 5514c27 wrote the fixtures, and gave the
 * answers in the tables. A later release may add to them, but not drop or rename anything.
 */
class ReleasedActuatorTest {
  private static final HttpClient CLIENT = HttpClient.newHttpClient();
  private static WebApp app;

  /** Some fields need a failing store, an unused cache, or advice with enough reads. */
  @BeforeAll
  static void start(@TempDir Path folder) throws Exception {
    try (var newer = DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("cache.db"))) {
      newer.createStatement().execute("PRAGMA user_version = 999");
    }
    app =
        new WebApp(
            SERVLET,
            WebApp.EXPOSED + ",caches",
            WebApp.WRITABLE,
            "expiring-cache.sweep.interval=1h",
            "expiring-cache.disk.path=" + folder,
            "expiring-cache.caches.unused.store=disk",
            "expiring-cache.caches.a.max-entries=200",
            "expiring-cache.caches.a.eviction=lru",
            "expiring-cache.caches.a.advice=true");
    IntStream.range(0, 6000).forEach(i -> app.context.getBean(Source.class).plain(i % 220));
    RedisFixture.eventually().until(() -> app.get("/a").at("/advice/sampledReads").asInt() == 6000);
  }

  @AfterAll
  static void stop() {
    app.close();
  }

  @Test
  void metersKeepTheirNamesTypesAndTags() throws IOException {
    assertThat(meters("unused")).containsAll(FIRST.lines("meters.txt"));
    assertThat(meters("a"))
        .containsAll(
            FIRST.lines("meters.txt").stream().filter(line -> !line.contains(".store.")).toList());
  }

  @Test
  void reportsKeepTheirFields() throws Exception {
    List<String> released = FIRST.lines("report-fields.txt");
    JsonNode all = app.get("");
    assertThat(fields("", all)).contains("writable boolean");
    assertThat(all.get("caches").valueStream().flatMap(report -> fields("", report)))
        .containsAll(released);
    assertThat(Stream.concat(fields("", app.get("/a")), fields("", app.get("/unused"))))
        .containsAll(released);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      POST   | expiringcache                      | {'sweep':true} | 200 | swept number
      POST   | expiringcache/a                    | {'sweep':true} | 200 | swept number
      POST   | expiringcache                      | {'ttl':'1m'}   | 400 | error string
      POST   | expiringcache/a                    | {'ttl':'600'}  | 400 | error string
      POST   | expiringcache/none                 | {'sweep':true} | 404 | error string
      DELETE | expiringcache/none                 | ""             | 404 | error string
      DELETE | expiringcache?cache=none           | ""             | 404 | error string
      GET    | expiringcache/none                 | ""             | 404 |
      GET    | caches                             | ""             | 200 | cacheManagers.cacheManager.caches.a.target string
      GET    | caches/a                           | ""             | 200 | name string, cacheManager string, target string
      GET    | caches/a?cacheManager=cacheManager | ""             | 200 | name string, cacheManager string, target string
      GET    | caches/a?cacheManager=none         | ""             | 404 |
      GET    | caches/none                        | ""             | 404 |
      DELETE | caches/a?cacheManager=none         | ""             | 404 |
      DELETE | caches/none                        | ""             | 404 |
      """)
  void routesAnswerWithTheirStatusAndFields(
      String method, String path, String body, int status, String fields) throws Exception {
    HttpResponse<String> answer = send(method, path, body);
    assertThat(answer.statusCode()).isEqualTo(status);
    if (fields != null) {
      assertThat(fields("", new JsonMapper().readTree(answer.body()))).contains(fields.split(", "));
    }
  }

  @ParameterizedTest
  @CsvSource({"byPath, /byPath, ''", "byName, '', '\"cache\":\"byName\",'"})
  void aPostChangesEachParameter(String cache, String path, String naming) throws Exception {
    app.cache(cache);
    String body = "{" + naming + "'ttl':'10m','maxEntries':500,'advice':true}";
    assertThat(app.send("POST", path, body).statusCode()).isEqualTo(200);
    JsonNode settings = app.get("/" + cache).get("settings");
    assertThat(Stream.of("ttl", "max-entries", "advice").map(key -> settings.get(key).asString()))
        .containsExactly("10m", "500", "true");
  }

  @ParameterizedTest
  @CsvSource({
    "expiringcache, 0",
    "expiringcache/named, 1",
    "expiringcache?cache=named, 1",
    "caches, 0",
    "caches/named, 1",
    "caches/named?cacheManager=cacheManager, 1"
  })
  void aDeleteClearsOneCacheOrAll(String path, long leftInTheOther) throws Exception {
    List.of("named", "other").forEach(name -> app.cache(name).put(1, 1));
    assertThat(send("DELETE", path, "").statusCode()).isEqualTo(204);
    assertThat(app.cache("named").size()).isZero();
    assertThat(app.cache("other").size()).isEqualTo(leftInTheOther);
  }

  @ParameterizedTest
  @CsvSource({
    "'', text/html",
    "/app.js, text/javascript",
    "/style.css, text/css",
    "/csrf-token, text/plain"
  })
  void theDashboardIsServed(String path, String type) throws Exception {
    HttpResponse<String> answer = send("GET", "expiringcacheui" + path, "");
    assertThat(answer.statusCode()).isEqualTo(200);
    assertThat(answer.headers().firstValue("Content-Type").orElseThrow()).startsWith(type);
  }

  private static List<String> meters(String cache) {
    return app.context.getBean(MeterRegistry.class).getMeters().stream()
        .filter(meter -> cache.equals(meter.getId().getTag("cache")))
        .map(meter -> describe(meter, cache))
        .toList();
  }

  /** With all of its tags, since a further one would split the users' time series. */
  private static String describe(Meter meter, String cache) {
    Meter.Id id = meter.getId();
    return id.getTags().stream()
        .map(tag -> tag.getKey() + "=" + (tag.getValue().equals(cache) ? "*" : tag.getValue()))
        .collect(Collectors.joining(" ", id.getName() + " " + lowerCase(id.getType()) + " ", ""));
  }

  /** The path and JSON type of each value. */
  private static Stream<String> fields(String path, JsonNode node) {
    if (node.isObject()) {
      String parent = path.isEmpty() ? "" : path + ".";
      return node.propertyStream()
          .flatMap(field -> fields(parent + field.getKey(), field.getValue()));
    }
    return node.isArray()
        ? node.valueStream().flatMap(member -> fields(path + "[]", member))
        : Stream.of(path + " " + lowerCase(node.getNodeType()));
  }

  private static String lowerCase(Enum<?> constant) {
    return constant.name().toLowerCase(Locale.ROOT);
  }

  private static HttpResponse<String> send(String method, String path, String body)
      throws Exception {
    return CLIENT.send(
        HttpRequest.newBuilder(URI.create(app.url("/actuator/" + path)))
            .header("Content-Type", "application/json")
            .method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }
}
