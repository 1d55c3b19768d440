package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.runner;
import static io.expiringcache.spring.Manual.ROOT;
import static io.expiringcache.spring.Manual.blocks;
import static io.expiringcache.spring.Manual.matches;
import static io.expiringcache.spring.Manual.page;
import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.spring.internal.settings.Settings;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.StandardEnvironment;
import org.springframework.core.io.ByteArrayResource;

/** Holds the manual against the product. */
class ManualTest {
  private static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
      return Stream.concat(
              Stream.of(ROOT.resolve("README.md")),
              docs.filter(file -> file.toString().endsWith(".md")))
          .toList();
    }
  }

  private static List<String> examples(String language) throws IOException {
    List<String> examples = new ArrayList<>();
    for (Path page : pages()) {
      examples.addAll(blocks(language, Files.readString(page)));
    }
    return examples;
  }

  @Test
  void javaExamplesCompile(@TempDir Path classes) throws IOException {
    Map<String, String> sources = new HashMap<>();
    for (Path page : pages()) {
      String prefix = page.getFileName().toString().replaceAll("\\W", "_");
      for (String example : blocks("java", Files.readString(page))) {
        if (!Manual.isWholeFile(example)) {
          String name = prefix + sources.size();
          // It is either members of a class, which start with an annotation, or statements.
          String body =
              example.startsWith("@") ? example : "void run() throws Exception {" + example + "}";
          sources.put(name + ".java", Manual.IMPORTS + "class " + name + " {" + body + "}");
        }
      }
    }
    assertThat(sources).hasSizeGreaterThan(5);
    Manual.compile(sources, classes);
  }

  /** The files of one page see each other. A page may show a file again, with changes. */
  @Test
  void wholeFilesCompile(@TempDir Path classes) throws IOException {
    for (Path page : pages()) {
      Map<String, String> files = new HashMap<>();
      for (String example : blocks("java", Files.readString(page))) {
        if (Manual.isWholeFile(example)) {
          String path = Manual.pathOf(example);
          if (files.containsKey(path)) {
            Manual.compile(files, classes);
          }
          files.put(path, example);
        }
      }
      if (!files.isEmpty()) {
        Manual.compile(files, classes);
      }
    }
  }

  @Test
  void yamlExamplesBind() throws IOException {
    assertThat(examples("yaml"))
        .hasSizeGreaterThan(5)
        .allSatisfy(
            example -> {
              StandardEnvironment environment = new StandardEnvironment();
              org.springframework.boot.env.RandomValuePropertySource.addToEnvironment(environment);
              environment
                  .getPropertySources()
                  .addFirst(
                      new MapPropertySource("variables", Map.of("CACHE_SECRET", "x".repeat(32))));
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
    List<String> broken = new ArrayList<>();
    for (Path page : pages()) {
      for (String link : matches("]\\(([^)]+)", Files.readString(page))) {
        String[] parts = link.split("#");
        Path target = parts[0].isEmpty() ? page : page.resolveSibling(parts[0]);
        if (!Files.isRegularFile(target)
            || Files.size(target) == 0
            || (parts.length > 1 && !anchors(target).contains(parts[1]))) {
          broken.add(page.getFileName() + " -> " + link);
        }
      }
    }
    assertThat(broken).isEmpty();
  }

  private static List<String> anchors(Path page) throws IOException {
    return matches("(?m)^#+ (.*)", Files.readString(page)).stream()
        .map(text -> text.toLowerCase(Locale.ROOT).replace(' ', '-').replaceAll("[^\\w-]", ""))
        .toList();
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
