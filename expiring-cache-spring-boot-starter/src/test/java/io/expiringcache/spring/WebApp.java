package io.expiringcache.spring;

import io.expiringcache.ExpiringCache;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.web.server.ServerHttpSecurity;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.server.SecurityWebFilterChain;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** A web application on loopback, behind Spring Security with CSRF on if {@code secured} is set. */
final class WebApp implements AutoCloseable {
  static final String EXPOSED =
      "management.endpoints.web.exposure.include=expiringcache,expiringcacheui";
  static final String WRITABLE = "management.endpoint.expiringcache.access=unrestricted";

  final ConfigurableApplicationContext context;
  private final HttpClient client = HttpClient.newHttpClient();

  WebApp(WebApplicationType type, String... settings) {
    context =
        new SpringApplicationBuilder(
                Application.class,
                Source.class,
                type == WebApplicationType.SERVLET ? OnServlets.class : OnWebFlux.class)
            .web(type)
            .registerShutdownHook(false)
            .properties(
                "server.address=127.0.0.1",
                "server.port=0",
                "server.shutdown=immediate",
                "management.health.redis.enabled=false",
                "spring.data.redis.repositories.enabled=false",
                "spring.security.user.password=secret",
                "secured=false")
            .properties(settings)
            .run();
  }

  @EnableAutoConfiguration
  static class Application {}

  static class OnServlets {
    @Bean
    SecurityFilterChain security(HttpSecurity http, @Value("${secured}") boolean secured)
        throws Exception {
      return (secured
              ? http.authorizeHttpRequests(all -> all.anyRequest().authenticated())
                  .formLogin(Customizer.withDefaults())
              : http.csrf(csrf -> csrf.disable()))
          .build();
    }
  }

  static class OnWebFlux {
    @Bean
    SecurityWebFilterChain security(ServerHttpSecurity http, @Value("${secured}") boolean secured) {
      return (secured
              ? http.authorizeExchange(all -> all.anyExchange().authenticated())
                  .formLogin(Customizer.withDefaults())
              : http.csrf(csrf -> csrf.disable()))
          .build();
    }
  }

  String url(String path) {
    var environment = context.getEnvironment();
    return "http://127.0.0.1:"
        + environment.getProperty(
            "local.management.port", environment.getProperty("local.server.port"))
        + path;
  }

  HttpResponse<String> send(String method, String path, String body) throws Exception {
    return client.send(
        HttpRequest.newBuilder(URI.create(url("/actuator/expiringcache" + path)))
            .header("Content-Type", "application/json")
            .method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }

  JsonNode get(String path) throws Exception {
    return new JsonMapper().readTree(send("GET", path, "").body());
  }

  ExpiringCache<Object, Object> cache(String name) {
    return Contexts.nativeCache(context, name);
  }

  @Override
  public void close() {
    context.close();
  }
}
