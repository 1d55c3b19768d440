package io.expiringcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringWriter;
import java.net.URI;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.JavaFileObject;
import javax.tools.SimpleJavaFileObject;
import javax.tools.ToolProvider;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;

/** Reads the manual's pages, and compiles the examples that are on them. */
final class Manual {
  static final Path ROOT = Path.of("..");

  /** What an example may use without an import, unless it is a whole file. */
  static final String IMPORTS =
      Stream.of(
              "io.expiringcache.*",
              "io.expiringcache.spring.*",
              "io.expiringcache.stores.*",
              "jakarta.persistence.Entity",
              "jakarta.persistence.Id",
              "jakarta.persistence.ElementCollection",
              "java.math.*",
              "java.nio.file.*",
              "java.time.*",
              "java.util.*",
              "java.util.concurrent.*",
              "java.util.regex.*",
              "java.util.stream.*",
              "org.springframework.cache.*",
              "org.springframework.cache.annotation.*",
              "org.springframework.context.annotation.*",
              "org.springframework.core.task.*",
              "org.springframework.boot.test.context.*",
              "org.springframework.beans.factory.annotation.*",
              "org.springframework.data.domain.Page",
              "org.springframework.data.domain.Pageable",
              "org.springframework.data.jpa.repository.EntityGraph",
              "org.springframework.data.jpa.repository.JpaRepository",
              "org.springframework.stereotype.*",
              "org.springframework.transaction.annotation.Transactional",
              "org.springframework.web.client.RestClient",
              "org.junit.jupiter.api.*",
              "static org.assertj.core.api.Assertions.*")
          .map(name -> "import " + name + ";")
          .collect(Collectors.joining());

  private Manual() {}

  static String page(String name) throws IOException {
    return Files.readString(ROOT.resolve("docs").resolve(name));
  }

  static List<String> matches(String regex, String text) {
    return Pattern.compile(regex).matcher(text).results().map(match -> match.group(1)).toList();
  }

  static List<String> blocks(String language, String text) {
    return matches("(?s)```" + language + "\n(.*?)```", text);
  }

  /** The text from a heading of the second level to the next one. */
  static String section(String page, String heading) {
    return matches("(?s)\n## " + Pattern.quote(heading) + "\n(.*?)(?=\n## |\\z)", page).get(0);
  }

  /** Adds a YAML example to a context's settings, below those that it has. */
  static ApplicationContextInitializer<ConfigurableApplicationContext> settings(String yaml)
      throws IOException {
    List<PropertySource<?>> documents =
        new YamlPropertySourceLoader().load("example", new ByteArrayResource(yaml.getBytes(UTF_8)));
    return context -> documents.forEach(context.getEnvironment().getPropertySources()::addLast);
  }

  static URLClassLoader loader(Path classes) throws IOException {
    return new URLClassLoader(new URL[] {classes.toUri().toURL()}, Manual.class.getClassLoader());
  }

  static boolean isWholeFile(String example) {
    return example.startsWith("package ");
  }

  /** The path of a whole file, from its package and its first type. */
  static String pathOf(String file) {
    return matches("^package (.*);", file).get(0).replace('.', '/')
        + "/"
        + matches("(?m)^(?:\\w+ )*(?:class|record|enum|@?interface) (\\w+)", file).get(0)
        + ".java";
  }

  /** Compiles sources, which are given by their paths, as Boot's parent POM has them compiled. */
  static void compile(Map<String, String> sources, Path classes) {
    List<JavaFileObject> files =
        sources.entrySet().stream().map(each -> source(each.getKey(), each.getValue())).toList();
    String classPath = System.getProperty("java.class.path");
    List<String> options =
        List.of("-proc:none", "-parameters", "-d", classes.toString(), "-cp", classPath);
    StringWriter errors = new StringWriter();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .getTask(errors, null, null, options, null, files)
                .call())
        .as(errors::toString)
        .isTrue();
  }

  private static JavaFileObject source(String path, String text) {
    return new SimpleJavaFileObject(URI.create("string:///" + path), JavaFileObject.Kind.SOURCE) {
      @Override
      public CharSequence getCharContent(boolean ignoreErrors) {
        return text;
      }
    };
  }
}
