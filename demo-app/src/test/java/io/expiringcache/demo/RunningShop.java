package io.expiringcache.demo;

import static org.assertj.core.api.Assertions.assertThat;

import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** The demo on a free loopback port. */
final class RunningShop implements AutoCloseable {
  final ConfigurableApplicationContext context;
  private final HttpClient client = HttpClient.newHttpClient();

  RunningShop(Path folder, String... settings) {
    context =
        SpringApplication.run(
            DemoApplication.class,
            Stream.concat(
                    Stream.of(
                        "server.port=0", "shop.delay=0ms", "expiring-cache.disk.path=" + folder),
                    Stream.of(settings))
                .map(each -> "--" + each)
                .toArray(String[]::new));
  }

  String url(String path) {
    return "http://127.0.0.1:" + context.getEnvironment().getProperty("local.server.port") + path;
  }

  HttpResponse<String> send(String method, String path, String body) throws Exception {
    return client.send(
        HttpRequest.newBuilder(URI.create(url(path)))
            .header("Content-Type", "application/json")
            .method(method, HttpRequest.BodyPublishers.ofString(body))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  JsonNode get(String path) throws Exception {
    HttpResponse<String> response = send("GET", path, "");
    assertThat(response.statusCode()).as(path).isEqualTo(200);
    return new JsonMapper().readTree(response.body());
  }

  boolean isHealthy() throws Exception {
    return get("/actuator/health").at("/components/expiringCache/status").asString().equals("UP");
  }

  int gets(String cache, String result) throws Exception {
    return get("/actuator/metrics/cache.gets?tag=cache:" + cache + "&tag=result:" + result)
        .at("/measurements/0/value")
        .asInt();
  }

  @Override
  public void close() {
    context.close();
  }
}
