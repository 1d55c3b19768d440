package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.openqa.selenium.By;
import org.openqa.selenium.Keys;
import org.openqa.selenium.WebElement;
import org.springframework.boot.WebApplicationType;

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
