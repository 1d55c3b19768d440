package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.internal.settings.Settings;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.io.IOException;
import java.io.StringWriter;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.ByteArrayResource;

/** Holds the manual against the product. */
class ManualTest {
  private static final Path ROOT = Path.of("..");
  private static final String IMPORTS =
      Stream.of(
              "io.expiringcache",
              "io.expiringcache.spring",
              "io.expiringcache.stores",
              "java.math",
              "java.nio.file",
              "java.time",
              "java.util",
              "java.util.concurrent",
              "java.util.regex",
              "java.util.stream",
              "org.springframework.cache",
              "org.springframework.cache.annotation",
              "org.springframework.context.annotation",
              "org.springframework.core.task",
              "org.springframework.boot.test.context",
              "org.springframework.beans.factory.annotation",
              "org.junit.jupiter.api",
              "static org.assertj.core.api.Assertions")
          .map(name -> "import " + name + ".*;")
          .collect(Collectors.joining());

  private static String page(String name) throws IOException {
    return Files.readString(ROOT.resolve("docs").resolve(name));
  }

  private static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      return Stream.concat(
              Stream.of(ROOT.resolve("README.md")),
              docs.filter(file -> file.toString().endsWith(".md")))
          .toList();
    }
  }

  private static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  private static List<String> examples(String language) throws IOException {
    List<String> examples = new ArrayList<>();
    for (Path page : pages()) {
      examples.addAll(matches("(?s)```" + language + "\n(.*?)```", Files.readString(page)));
    }
    return examples;
  }

  @Test
  void javaExamplesCompile(@TempDir Path classes) throws IOException {
    List<JavaFileObject> sources = new ArrayList<>();
    for (String example : examples("java")) {
      String name = "Example" + sources.size();
      // An example is either members of a class, which start with an annotation, or statements.
      String body =
          example.startsWith("@") ? example : "void run() throws Exception {" + example + "}";
      sources.add(
          new SimpleJavaFileObject(
              URI.create("string:///" + name + ".java"), JavaFileObject.Kind.SOURCE) {
            @Override
            public CharSequence getCharContent(boolean ignoreErrors) {
              return IMPORTS + "class " + name + " {" + body + "}";
            }
          });
    }
    StringWriter errors = new StringWriter();
    List<String> options =
        List.of(
            "-proc:none", "-d", classes.toString(), "-cp", System.getProperty("java.class.path"));
    assertThat(sources).hasSizeGreaterThan(5);
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .getTask(errors, null, null, options, null, sources)
                .call())
        .as(errors::toString)
        .isTrue();
  }

  @Test
  void yamlExamplesBind() throws IOException {
    assertThat(examples("yaml"))
        .hasSizeGreaterThan(5)
        .allSatisfy(
            example -> {
              StandardEnvironment environment = new StandardEnvironment();
              org.springframework.boot.env.RandomValuePropertySource.addToEnvironment(environment);
              new YamlPropertySourceLoader()
                  .load("example", new ByteArrayResource(example.getBytes(StandardCharsets.UTF_8)))
                  .forEach(environment.getPropertySources()::addFirst);
              assertThat(Settings.read(environment).declaredCaches().isEmpty())
                  .isNotEqualTo(example.contains("  caches:"));
            });
  }

  @Test
  void theMetersPageHasEveryMeter(@TempDir Path folder) {
    runner("max-memory=1MB", "caches.a.store=disk", "disk.path=" + folder)
        .run(
            context -> {
              var registry = new io.micrometer.core.instrument.simple.SimpleMeterRegistry();
              context.getBean(MeterBinder.class).bindTo(registry);
              assertThat(
                      registry.getMeters().stream()
                          .map(meter -> meter.getId().getName())
                          .distinct())
                  .containsExactlyInAnyOrderElementsOf(
                      matches("(?m)^\\| `([a-z.]+)` \\|", page("meters.md")));
            });
  }

  @Test
  void linksLeadToPagesAndHeadingsThatExist() throws IOException {
    for (Path page : pages()) {
      for (String link : matches("]\\(([^)]+)", Files.readString(page))) {
        String[] parts = link.split("#");
        Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
        assertThat(target).isNotEmptyFile();
        if (parts.length > 1) {
          assertThat(matches("(?m)^#+ (.*)", Files.readString(target)))
              .map(
                  heading ->
                      heading.toLowerCase(Locale.ROOT).replace(' ', '-').replaceAll("[^\\w-]", ""))
              .as(link)
              .contains(parts[1]);
        }
      }
    }
  }

  @Test
  void namedTestsExist() throws IOException {
    Map<String, Path> tests = new HashMap<>();
    for (String module : List.of("core", "stores", "spring-boot-starter")) {
      try (Stream<Path> files =
          Files.walk(ROOT.resolve("expiring-cache-" + module + "/src/test/java"))) {
        files.forEach(file -> tests.put(file.getFileName().toString().replace(".java", ""), file));
      }
    }
    assertThat(matches("`(\\w+Test(?:\\.\\w+)?)`", page("guarantees.md")))
        .isNotEmpty()
        .allSatisfy(
            name ->
                assertThat(tests.get(name.split("\\.")[0]))
                    .as(name)
                    .content()
                    .contains(name.substring(name.indexOf('.') + 1)));
  }
}
