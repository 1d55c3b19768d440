package io.expiringcache.spring;

import static io.expiringcache.spring.Manual.blocks;
import static io.expiringcache.spring.Manual.matches;
import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import io.expiringcache.ManualTicker;
import io.expiringcache.Ttl;
import java.io.IOException;
import java.net.URI;
import java.net.URLClassLoader;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.core.io.DefaultResourceLoader;

/**
 * Follows the tutorial as a reader does: it takes each file, runs each command, and compares the
 * output with the page's. The page's POM and test need Maven, so the outside application's script
 * builds those.
 */
@ExtendWith(OutputCaptureExtension.class)
class TutorialTest {
  private static final Pattern BLOCK = Pattern.compile("(?s)```(\\w+)\n(.*?)```");
  private static final Pattern RANGE = Pattern.compile("\\[(\\d+)-(\\d+)]");

  @TempDir Path classes;
  private final Map<String, String> uncompiled = new HashMap<>();
  private final ManualTicker ticker = new ManualTicker();
  private final HttpClient client = HttpClient.newHttpClient();
  private String yaml;
  private URLClassLoader loader;
  private ConfigurableApplicationContext shop;

  @Test
  void eachStepPrintsWhatThePageShows(CapturedOutput log) throws Exception {
    String page = Manual.page("tutorial.md");
    String printed = "";
    int compared = 0;
    for (MatchResult block :
        BLOCK.matcher(page.substring(0, page.indexOf("## 7. Test it"))).results().toList()) {
      String text = block.group(2);
      switch (block.group(1)) {
        case "java" -> uncompiled.put(Manual.pathOf(text), text);
        case "yaml" -> yaml = text;
        case "sh" -> printed = run(text, log);
        case "text" -> {
          assertThat(printed).containsPattern(withGaps(text));
          compared++;
        }
        default -> assertThat(text).startsWith("<project");
      }
    }
    assertThat(compared).isEqualTo(5);
    assertThat(get(matches("<http://(localhost.*)>", page).get(0))).contains("<title>");
  }

  @Test
  void theReadmesMethodIsCachedWithItsSettings() throws Exception {
    String readme = Files.readString(Manual.ROOT.resolve("README.md"));
    String source = Manual.IMPORTS + "class Prices {" + blocks("java", readme).get(0) + "}";
    Manual.compile(Map.of("Prices.java", source), classes);
    loader = Manual.loader(classes);
    Class<?> type = loader.loadClass("Prices");

    Contexts.runner()
        .withClassLoader(loader)
        .withInitializer(Manual.settings(blocks("yaml", readme).get(0)))
        .withBean(ManualTicker.class)
        .withBean(type)
        .run(
            context -> {
              Object prices = context.getBean(type);
              var cache = Contexts.nativeCache(context, "prices");
              Object first = invokeMethod(prices, "price", 0L);
              assertThat((Object) invokeMethod(prices, "price", 0L)).isSameAs(first);
              assertThat(cache.remainingTtl(0L)).contains(Ttl.of(Duration.ofMinutes(10)));

              IntStream.range(1, 600).forEach(id -> invokeMethod(prices, "price", (long) id));
              assertThat(cache.keys()).hasSize(500);
            });
  }

  /** The page writes three dots for what it leaves out. */
  private static String withGaps(String output) {
    return Stream.of(output.split("\\.\\.\\."))
        .map(Pattern::quote)
        .collect(Collectors.joining(".*"));
  }

  private String run(String commands, CapturedOutput log) throws Exception {
    StringBuilder printed = new StringBuilder();
    for (String command : commands.lines().toList()) {
      if (command.equals("mvn spring-boot:run")) {
        restart();
        printed.append(log.getOut().replace(System.lineSeparator(), "\n"));
      } else if (command.startsWith("sleep ")) {
        ticker.advance(Duration.ofSeconds(Long.parseLong(command.substring(6))));
      } else if (command.startsWith("curl ")) {
        for (String url : expand(matches("(localhost[^' ]+)", command).get(0))) {
          String body = get(url);
          printed.append(command.endsWith("> /dev/null") ? "" : body + "\n");
        }
      } else {
        assertThat(command).matches("mkdir .*|mvn install .*");
      }
    }
    return printed.toString();
  }

  /** To curl, {@code [1-3]} in a URL means three requests. */
  private static List<String> expand(String url) {
    Matcher range = RANGE.matcher(url);
    return range.find()
        ? IntStream.rangeClosed(Integer.parseInt(range.group(1)), Integer.parseInt(range.group(2)))
            .mapToObj(number -> range.replaceFirst(String.valueOf(number)))
            .toList()
        : List.of(url);
  }

  private String get(String url) throws Exception {
    assertThat(url).startsWith("localhost:8080/");
    String address = "http://127.0.0.1:" + shop.getEnvironment().getProperty("local.server.port");
    HttpResponse<String> response =
        client.send(
            HttpRequest.newBuilder(URI.create(url.replace("localhost:8080", address))).build(),
            HttpResponse.BodyHandlers.ofString());
    assertThat(response.statusCode()).as(url).isEqualTo(200);
    return response.body();
  }

  private void restart() throws Exception {
    stop();
    if (!uncompiled.isEmpty()) {
      Manual.compile(uncompiled, classes);
      uncompiled.clear();
    }
    loader = Manual.loader(classes);
    Path settings = Files.writeString(classes.resolve("shop.yml"), yaml);
    // Security and Redis are on the class path of these tests, but not on the reader's.
    shop =
        new SpringApplicationBuilder(
                new DefaultResourceLoader(loader),
                loader.loadClass("com.example.shop.ShopApplication"),
                WebApp.OnServlets.class)
            .web(WebApplicationType.SERVLET)
            .registerShutdownHook(false)
            .initializers(context -> context.getBeanFactory().registerSingleton("ticker", ticker))
            .run(
                "--spring.config.additional-location=" + settings.toUri(),
                "--server.address=127.0.0.1",
                "--server.port=0",
                "--server.shutdown=immediate",
                "--secured=false",
                "--management.health.redis.enabled=false",
                "--spring.data.redis.repositories.enabled=false");
  }

  @AfterEach
  void stop() throws IOException {
    if (shop != null) {
      shop.close();
    }
    if (loader != null) {
      loader.close();
    }
  }
}
