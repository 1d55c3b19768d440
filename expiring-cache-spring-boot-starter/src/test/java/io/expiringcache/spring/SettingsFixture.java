package io.expiringcache.spring;

import io.expiringcache.internal.spi.CacheDescription;
import io.expiringcache.internal.spi.ManagedCache;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.env.SystemEnvironmentPropertySource;

/** Starts real applications from files and variables, and reads what they log. */
@ExtendWith(OutputCaptureExtension.class)
abstract class SettingsFixture {
  @TempDir Path folder;
  CapturedOutput output;

  @BeforeEach
  void capture(CapturedOutput captured) {
    output = captured;
  }

  SpringApplicationBuilder application(String fileName, String text, Charset charset)
      throws IOException {
    Path file = Files.writeString(folder.resolve(fileName), text, charset);
    return new SpringApplicationBuilder(ExpiringCacheAutoConfiguration.class)
        .web(WebApplicationType.NONE)
        .registerShutdownHook(false)
        .properties("spring.config.location=" + file.toUri());
  }

  /** The text is what stands below the prefix, in YAML's one-line form. */
  SpringApplicationBuilder yaml(String text) throws IOException {
    return application("a.yml", below(text), StandardCharsets.UTF_8);
  }

  static String below(String text) {
    return "expiring-cache: {" + text + "}\n";
  }

  /** Keeps the order of the pairs, each of which is name=value. */
  static Map<String, Object> map(String... pairs) {
    Map<String, Object> map = new LinkedHashMap<>();
    for (String pair : pairs) {
      map.put(pair.split("=", 2)[0], pair.split("=", 2)[1]);
    }
    return map;
  }

  static StandardEnvironment variables(String... pairs) {
    StandardEnvironment environment = new StandardEnvironment();
    String name = StandardEnvironment.SYSTEM_ENVIRONMENT_PROPERTY_SOURCE_NAME;
    environment
        .getPropertySources()
        .replace(name, new SystemEnvironmentPropertySource(name, map(pairs)));
    return environment;
  }

  static CacheDescription running(ApplicationContext context, String cache) {
    return ManagedCache.of(Contexts.nativeCache(context, cache)).describe();
  }

  List<String> warnings() {
    return output.getAll().lines().filter(line -> line.contains(" WARN ")).toList();
  }
}
