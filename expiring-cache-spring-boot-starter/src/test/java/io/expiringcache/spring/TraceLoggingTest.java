package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.Banner;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.annotation.CacheConfig;
import org.springframework.cache.annotation.CacheEvict;
import org.springframework.cache.annotation.CachePut;
import org.springframework.cache.annotation.Cacheable;
import reactor.core.publisher.Mono;

/** Tracing can be switched on and off in a running application, as the loggers endpoint does. */
@ExtendWith(OutputCaptureExtension.class)
class TraceLoggingTest {
  private static final List<String> METHODS =
      List.of("read", "sync", "future", "mono", "readAll", "put", "evict", "byTags", "byKeys");

  @ImportAutoConfiguration(ExpiringCacheAutoConfiguration.class)
  static class Application {}

  @CacheConfig(cacheNames = "a")
  static class Service {
    @Cacheable
    public String read(List<String> ids) {
      return "private value";
    }

    @Cacheable(sync = true)
    public String sync(List<String> ids) {
      return read(ids);
    }

    @Cacheable
    public CompletableFuture<String> future(List<String> ids) {
      return CompletableFuture.completedFuture(read(ids));
    }

    @Cacheable
    public Mono<String> mono(List<String> ids) {
      return Mono.just(read(ids));
    }

    @CacheableAll
    public Map<String, String> readAll(List<String> ids) {
      return Map.of(ids.get(0), read(ids));
    }

    @CachePut
    public String put(List<String> ids) {
      return read(ids);
    }

    @CacheEvict
    public void evict(List<String> ids) {}

    @CacheEvictTags("'red'")
    public void byTags(List<String> ids) {}

    @CacheEvictAll
    public void byKeys(List<String> ids) {}
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void everyCallIsTracedWhileTheLevelIsSet(boolean fastPath, CapturedOutput output) {
    try (var context =
        new SpringApplicationBuilder(Application.class, Service.class)
            .web(WebApplicationType.NONE)
            .bannerMode(Banner.Mode.OFF)
            .run("--expiring-cache.fast-path=" + fastPath)) {
      Service service = context.getBean(Service.class);
      LoggingSystem logging = context.getBean(LoggingSystem.class);
      assertThat(traced(service, output)).isEmpty();
      logging.setLogLevel("io.expiringcache", LogLevel.TRACE);
      try {
        assertThat(traced(service, output)).isEqualTo(METHODS);
      } finally {
        logging.setLogLevel("io.expiringcache", null);
      }
      assertThat(traced(service, output)).isEmpty();
      assertThat(output).contains("private key").doesNotContain("private value");
    }
  }

  /** Calls each method twice, and returns those that were traced both times. */
  private static List<String> traced(Service service, CapturedOutput output) {
    return METHODS.stream()
        .filter(method -> Stream.of(1, 2).allMatch(call -> isTraced(service, method, output)))
        .toList();
  }

  private static boolean isTraced(Service service, String method, CapturedOutput output) {
    int start = output.length();
    Results.call(service, method, List.of("private key"));
    return output.getAll().substring(start).contains("TRACE");
  }
}
