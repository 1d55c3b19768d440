package io.expiringcache.spring;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringReader;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.springframework.aot.hint.RuntimeHints;
import org.springframework.aot.hint.RuntimeHintsRegistrar;
import org.springframework.aot.hint.predicate.RuntimeHintsPredicates;
import org.springframework.beans.factory.aot.AotServices;
import org.springframework.boot.WebApplicationType;
import org.springframework.core.io.ClassPathResource;

class DashboardTest {
  private static final String MARKUP = "<img src=x>";

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void worksByKeyboardBehindSecurityOnAnotherPortAndPath(WebApplicationType type) {
    try (Browser browser = new Browser();
        WebApp app =
            new WebApp(
                type,
                WebApp.EXPOSED,
                WebApp.WRITABLE,
                "secured=true",
                "management.server.port=0",
                "management.server.address=127.0.0.1",
                "management.endpoints.web.base-path=/ops",
                "expiring-cache.defaults.max-entries=100")) {
      app.cache(MARKUP).put(1, 1);
      app.cache("busier").get(1);
      browser.driver.get(app.url("/ops/expiringcacheui"));
      browser.find("#username").sendKeys("user", Keys.TAB, "secret", Keys.ENTER);

      browser.shows("#name", "busier");
      browser.find("#rows button").sendKeys(Keys.ENTER);
      browser.shows("#name", MARKUP);
      assertThat(browser.evaluate("document.images.length")).isEqualTo(0L);

      browser.find("[name=ttl]").sendKeys("600", Keys.ENTER);
      browser.shows("#notice", "no unit");
      browser.find("[name=ttl]").sendKeys("s", Keys.ENTER);
      browser.shows("#settings", "10m");
      browser.find("#advice").sendKeys(Keys.SPACE);
      browser.shows("#sentence", "too little data");
      IntStream.range(0, 6000).forEach(i -> app.cache(MARKUP).get(i % 300, key -> key));
      browser.shows("#yaml", "[" + MARKUP + "]");
      browser.find("#curve-chart canvas");
      browser.find("#clear").click();
      browser.driver.switchTo().alert().accept();
      browser.shows("#notice", "Cleared");
      assertThat(app.cache(MARKUP).size()).isZero();
      assertThat(
              browser.evaluate(
                  "performance.getEntriesByType('resource').every(each => each.name.startsWith(location.origin))"))
          .isEqualTo(true);
    }
  }

  @Test
  void showsTheTypesOfTheValuesThatStayedInMemory(@TempDir Path folder) throws Exception {
    try (WebApp app =
        new WebApp(
            WebApplicationType.SERVLET,
            WebApp.EXPOSED,
            "expiring-cache.secret=Zq8-0123456789abcdef",
            "expiring-cache.defaults.store=disk",
            "expiring-cache.disk.path=" + folder)) {
      app.cache("a").put(1, List.of(new Thread()));
      app.cache("a").put(2, Map.of("worker", new Thread()));
      app.cache("a").put(3, new StringReader("private"));
      app.cache("a").get(1);
      app.cache("b").put(1, "stored");
      assertThat(app.get("/a").get("store").get("unstorableTypes"))
          .hasToString("{\"java.io.StringReader\":1,\"java.lang.Thread\":2}");
      assertThat(app.get("").toString()).doesNotContain("Zq8", "private");

      try (Browser browser = new Browser()) {
        browser.driver.get(app.url("/actuator/expiringcacheui"));
        browser.shows("#unstorable", "3 values stayed in memory");
        assertThat(browser.text("#unstorable-types"))
            .isEqualToIgnoringWhitespace("java.lang.Thread 2 java.io.StringReader 1");
        assertThat(browser.text("#rows")).containsOnlyOnce("not stored");
        browser.find("#rows tr:last-child button").click();
        browser.shows("#name", "b");
        assertThat(browser.text("#unstorable")).isEmpty();
      }
    }
  }

  @Test
  void showsTotalsUntilThereIsARate() {
    try (Browser browser = new Browser();
        WebApp app = new WebApp(WebApplicationType.SERVLET, WebApp.EXPOSED)) {
      Runnable traffic =
          () -> IntStream.range(0, 40).forEach(i -> app.cache("a").get(i % 10, key -> key));
      traffic.run();
      browser.holdPolls();
      browser.driver.get(app.url("/actuator/expiringcacheui"));
      browser.shows("#name", "a");
      assertThat(browser.text("#rows"))
          .contains("75.0% in all", "40 in all")
          .doesNotContain("no reads");
      assertThat(browser.text("#ratio-chart")).contains("75.0%", "since start-up");
      assertThat(browser.text("#reads-chart")).contains("40", "since start-up");
      assertThat(browser.text("#size-chart")).contains("10");
      assertThat(browser.driver.findElements(By.cssSelector(".three canvas"))).isEmpty();

      // Two quiet seconds do not show that the last minute had no reads.
      browser.poll(Duration.ofSeconds(2));
      assertThat(browser.text("#rows")).contains("75.0% in all");

      traffic.run();
      browser.poll(Duration.ofSeconds(2));
      assertThat(browser.text("#rows")).contains("100.0%").doesNotContain("in all");
      assertThat(browser.text("#rows .number")).isEqualTo("20");
      assertThat(browser.text("#reads-chart")).isEmpty();
      assertThat(browser.driver.findElements(By.cssSelector(".three canvas"))).hasSize(3);

      // A browser lets a tab in the background poll rarely, or not at all.
      traffic.run();
      browser.poll(Duration.ofSeconds(90));
      assertThat(browser.text("#rows")).contains("100.0%");
      browser.poll(Duration.ofSeconds(90));
      assertThat(browser.text("#rows")).contains("no reads");
      browser.poll(Duration.ofMinutes(10));
      assertThat(browser.text("#reads-chart")).contains("120", "since start-up");
      assertThat(browser.driver.findElements(By.cssSelector(".three canvas"))).isEmpty();
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SERVLET", "REACTIVE"})
  void servesNothingUnlessItIsExposed(WebApplicationType type) throws Exception {
    try (WebApp app = new WebApp(type)) {
      for (String path :
          List.of(
              "/webjars/uplot/1.6.30/dist/uPlot.iife.min.js",
              "/actuator/expiringcacheui",
              "/actuator/expiringcacheui/uPlot.iife.min.js",
              "/io/expiringcache/dashboard/index.html")) {
        HttpRequest request = HttpRequest.newBuilder(URI.create(app.url(path))).build();
        assertThat(HttpClient.newHttpClient().send(request, BodyHandlers.discarding()).statusCode())
            .as(path)
            .isEqualTo(404);
      }
    }
  }

  @Test
  void theChartLibraryComesWithItsLicenceAndWithHintsForANativeImage() throws IOException {
    String folder = "io/expiringcache/dashboard/uplot/";
    assertThat(new ClassPathResource(folder + "LICENSE").getContentAsString(UTF_8))
        .contains("MIT License");
    RuntimeHints hints = new RuntimeHints();
    AotServices.factories()
        .load(RuntimeHintsRegistrar.class)
        .forEach(registrar -> registrar.registerHints(hints, getClass().getClassLoader()));
    for (String file : List.of("uPlot.iife.min.js", "uPlot.min.css")) {
      assertThat(new ClassPathResource(folder + file).exists()).as(file).isTrue();
      assertThat(RuntimeHintsPredicates.resource().forResource(folder + file)).accepts(hints);
    }
  }

  @Test
  void showsEmptyReadOnlyAndErrorStatesInANarrowDarkWindow() {
    try (Browser browser = new Browser()) {
      browser.driver.executeCdpCommand(
          "Emulation.setDeviceMetricsOverride",
          Map.of("width", 360, "height", 700, "deviceScaleFactor", 1, "mobile", false));
      browser.driver.executeCdpCommand(
          "Emulation.setEmulatedMedia",
          Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", "dark"))));
      try (WebApp app =
          new WebApp(
              WebApplicationType.SERVLET,
              WebApp.EXPOSED,
              "management.endpoints.web.path-mapping.expiringcacheui=pages/cache")) {
        browser.driver.get(app.url("/actuator/pages/cache"));
        browser.shows("#empty", "no caches yet");
        app.cache("a-rather-long-name-for-such-a-narrow-window").put(1, 1);
        browser.find("#size-chart canvas");
        browser.shows("#read-only", "Read-only");
        assertThat(browser.driver.findElements(By.cssSelector(".writes")))
            .isNotEmpty()
            .noneMatch(WebElement::isDisplayed);
        assertThat(browser.evaluate("document.documentElement.scrollWidth <= innerWidth"))
            .isEqualTo(true);
        assertThat(browser.evaluate("getComputedStyle(document.body).backgroundColor"))
            .isEqualTo("rgb(17, 21, 26)");
      }
      browser.shows("#error", "cannot be reached");
      try (WebApp app =
          new WebApp(
              WebApplicationType.SERVLET,
              "management.endpoints.web.exposure.include=expiringcacheui")) {
        browser.driver.get(app.url("/actuator/expiringcacheui"));
        browser.shows("#error", "Add expiringcache to");
      }
    }
  }
}
