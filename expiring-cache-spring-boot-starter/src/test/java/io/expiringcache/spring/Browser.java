package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.openqa.selenium.By;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/**
 * Headless Chromium from the PATH. Without one the test is skipped, unless -Dbrowser.required is
 * set.
 */
final class Browser implements AutoCloseable {
  final ChromeDriver driver;

  Browser() {
    Optional<File> chromium = onPath("chromium", "chromium-browser", "google-chrome");
    Optional<File> chromedriver = onPath("chromedriver");
    if (!Boolean.getBoolean("browser.required")) {
      assumeTrue(
          chromium.isPresent() && chromedriver.isPresent(),
          "The dashboard test needs chromium and chromedriver on the PATH");
    }
    ChromeOptions options =
        new ChromeOptions()
            .setBinary(chromium.orElseThrow())
            .addArguments(
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                "--window-size=1200,1400");
    if (System.getProperty("user.name").equals("root")) {
      options.addArguments("--no-sandbox");
    }
    driver =
        new ChromeDriver(
            new ChromeDriverService.Builder()
                .usingDriverExecutable(chromedriver.orElseThrow())
                .usingAnyFreePort()
                .build(),
            options);
  }

  private static Optional<File> onPath(String... names) {
    return Stream.of(System.getenv("PATH").split(File.pathSeparator))
        .flatMap(folder -> Stream.of(names).map(name -> new File(folder, name)))
        .filter(File::canExecute)
        .findFirst();
  }

  /** From now on a page reads the endpoint once, and then only at {@link #poll}. */
  void holdPolls() {
    driver.executeCdpCommand(
        "Page.addScriptToEvaluateOnNewDocument",
        Map.of(
            "source",
            """
            const schedule = setTimeout;
            window.setTimeout = (task, millis) => task.name === 'poll' ? (window.heldPoll = task) : schedule(task, millis);
            window.pageTime = Date.now();
            Date.now = () => pageTime;
            """));
  }

  /** Moves the page's clock, and returns when the page has shown a new reading. */
  void poll(Duration later) {
    driver.executeScript("pageTime += arguments[0]; return heldPoll()", later.toMillis());
  }

  String text(String selector) {
    return driver.findElement(By.cssSelector(selector)).getText();
  }

  WebElement find(String selector) {
    return RedisFixture.eventually()
        .ignoreExceptions()
        .until(() -> driver.findElement(By.cssSelector(selector)), WebElement::isDisplayed);
  }

  void shows(String selector, String text) {
    RedisFixture.eventually()
        .ignoreExceptions()
        .untilAsserted(() -> assertThat(text(selector)).contains(text));
  }

  Object evaluate(String expression) {
    return driver.executeScript("return " + expression);
  }

  @Override
  public void close() {
    driver.quit();
  }
}
