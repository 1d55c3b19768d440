package io.expiringcache.spring;

import static io.expiringcache.spring.Manual.blocks;
import static io.expiringcache.spring.Manual.matches;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheRegistry;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Base64;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ssl.SslAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;
import org.springframework.util.ClassUtils;

/** Starts nodes with the settings of the recipes that use Redis, from their page. */
class RedisRecipesTest extends RedisFixture {
  @Test
  void podsShareValuesAndInvalidationsAndOutliveRedis() throws IOException {
    List<String> files = yaml("Kubernetes");
    Map<String, Object> variables = new HashMap<>();
    Pattern.compile("\\{name: (\\w+), value: (.*)}")
        .matcher(files.get(1))
        .results()
        .forEach(variable -> variables.put(variable.group(1), variable.group(2)));
    RedisProcess redis = redis("save \"\"");
    assertThat(variables.put("SPRING_DATA_REDIS_HOST", "127.0.0.1")).isEqualTo("redis");
    variables.put("SPRING_DATA_REDIS_PORT", redis.port);
    Node first = start(files.get(0), variables);
    Node second = start(files.get(0), variables);

    first.cache("products").get(1, id -> "kettle");
    assertThat(second.cache("products").get(1)).isEqualTo("kettle");
    assertThat(first.cache("products").remainingTtl(1)).contains(Ttl.of(Duration.ofMinutes(30)));
    assertThat(first.context().getBean(CacheRegistry.class).memoryBudget().orElseThrow().maxBytes())
        .isBetween(
            Runtime.getRuntime().maxMemory() / 5 - 100, Runtime.getRuntime().maxMemory() / 5 + 100);

    first.cache("permissions").get(1, id -> "first's");
    assertThat(second.cache("permissions").get(1, id -> "second's")).isEqualTo("second's");
    assertThat(redis.command("KEYS *::*:*")).isEqualTo("shop::products:1");
    first.cache("permissions").remove(1);
    eventually().until(() -> second.cache("permissions").get(1) == null);

    redis.close();
    eventually().until(() -> second.health().startsWith("DEGRADED"));
    assertThat(second.cache("products").get(1)).isEqualTo("kettle");
    assertThat(second.cache("products").get(2, id -> "lamp")).isEqualTo("lamp");
  }

  @Test
  void aManagedRedisIsReachedAsALimitedUserAndHoldsEncryptedValues() throws Exception {
    RedisProcess redis = redis("save \"\"");
    String user = matches("(?m)^(ACL SETUSER .*)", Manual.page("redis-operations.md")).get(0);
    assertThat(redis.command(user)).isEqualTo("OK");
    Map<String, Object> variables = new HashMap<>();
    variables.put("REDIS_HOST", "127.0.0.1");
    variables.put("REDIS_PASSWORD", "secret");
    variables.put("CACHE_SECRET", "a secret of these two nodes");
    if (redis.command("CONFIG GET tls-port").isEmpty()) {
      // This Redis was built without TLS.
      variables.put("REDIS_PORT", redis.port);
      variables.put("SPRING_DATA_REDIS_SSL_ENABLED", false);
    } else {
      variables.putAll(offerTls(redis));
    }
    Node first = start(yaml("Managed Redis").get(0), variables);
    Node second = start(yaml("Managed Redis").get(0), variables);

    first.cache("products").get(1, id -> "kettle");

    assertThat(second.cache("products").get(1)).isEqualTo("kettle");
    assertThat(redis.command("HVALS shop::products:1")).isNotEmpty().doesNotContain("kettle");
    assertThat(redis.command("CLIENT LIST")).contains("user=shop");
    first.cache("products").remove(1);
    eventually().until(() -> second.cache("products").get(1) == null);
  }

  private static List<String> yaml(String heading) throws IOException {
    return blocks("yaml", Manual.section(Manual.page("recipes.md"), heading));
  }

  /** Returns the variables that name the new port, and make a node trust its certificate. */
  private Map<String, Object> offerTls(RedisProcess redis) throws Exception {
    Path store = folder.resolve("keys.p12");
    String options =
        "-J-XX:TieredStopAtLevel=1 -genkeypair -alias redis -keyalg EC -dname CN=redis"
            + " -ext san=ip:127.0.0.1 -storepass password -keystore";
    List<String> command = new ArrayList<>(List.of(options.split(" ")));
    command.add(0, Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.add(store.toString());
    assertThat(new ProcessBuilder(command).start().waitFor()).isZero();

    char[] password = "password".toCharArray();
    KeyStore keys = KeyStore.getInstance(store.toFile(), password);
    Path certificate = pem("CERTIFICATE", keys.getCertificate("redis").getEncoded());
    Path key = pem("PRIVATE KEY", keys.getKey("redis", password).getEncoded());
    int port = redis.port + 10_000;
    Stream.of(
            "tls-cert-file \"" + certificate + "\"",
            "tls-key-file \"" + key + "\"",
            "tls-auth-clients no",
            "tls-port " + port)
        .forEach(setting -> assertThat(redis.command("CONFIG SET " + setting)).isEqualTo("OK"));
    return Map.of(
        "REDIS_PORT",
        port,
        "SPRING_DATA_REDIS_SSL_BUNDLE",
        "redis",
        "SPRING_SSL_BUNDLE_PEM_REDIS_TRUSTSTORE_CERTIFICATE",
        certificate.toUri().toString());
  }

  private Path pem(String type, byte[] content) throws IOException {
    return Files.writeString(
        Files.createTempFile(folder, "redis", ".pem"),
        "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
            .formatted(type, Base64.getMimeEncoder().encodeToString(content)));
  }

  /** The timeout is long, so that a busy machine is not an outage. */
  private Node start(String yaml, Map<String, Object> variables) throws IOException {
    StandardEnvironment environment = new StandardEnvironment();
    String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    environment
        .getPropertySources()
        .replace(name, new SystemEnvironmentPropertySource(name, variables));
    Class<?>[] redis =
        Stream.of(
                "org.springframework.boot.autoconfigure.data.redis.RedisAutoConfiguration",
                "org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration")
            .filter(type -> ClassUtils.isPresent(type, null))
            .map(type -> ClassUtils.resolveClassName(type, null))
            .toArray(Class<?>[]::new);
    return own(new Node(
            new SpringApplicationBuilder(
                    ManualTicker.class,
                    SslAutoConfiguration.class,
                    ExpiringCacheAutoConfiguration.class)
                .sources(redis)
                .environment(environment)
                .initializers(Manual.settings(yaml))
                .web(WebApplicationType.NONE)
                .registerShutdownHook(false)
                .run("--expiring-cache.redis.timeout=2s")))
        .connected();
  }
}
