package com.example;

import io.expiringcache.ManualTicker;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.SpringBootVersion;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.cache.annotation.Cacheable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.stereotype.Service;
import org.springframework.util.ClassUtils;

/**
 * Uses the installed starter, and fails unless it behaves. The property {@code checks} adds more.
 */
@SpringBootApplication
public class OutsideApp {

  @Service
  public static class Squares {
    private int calls;

    @Cacheable("squares")
    public int of(int number) {
      calls++;
      return number * number;
    }

    public int calls() {
      return calls;
    }
  }

  @Bean
  ManualTicker ticker() {
    return new ManualTicker();
  }

  public static void main(String[] args) throws IOException {
    try (ConfigurableApplicationContext context = SpringApplication.run(OutsideApp.class, args)) {
      Squares squares = context.getBean(Squares.class);
      List.of(1, 2, 1).forEach(squares::of);
      expect(squares.calls() == 2, "a hit");
      List.of(3, 2, 1).forEach(squares::of);
      expect(squares.calls() == 4, "FIFO eviction at two entries");
      context.getBean(ManualTicker.class).advance(Duration.ofMinutes(10));
      squares.of(1);
      expect(squares.calls() == 5, "expiry after ten minutes");
      if (context.getEnvironment().matchesProfiles("web")) {
        checkActuator(
            "http://127.0.0.1:"
                + context.getEnvironment().getProperty("local.server.port")
                + "/actuator/");
      }
    }
    List<String> checks = List.of(System.getProperty("checks").split(","));
    if (checks.contains("no-databind")) {
      expect(!ClassUtils.isPresent("tools.jackson.databind.ObjectMapper", null), "no databind 3");
    }
    if (checks.contains("disk")) {
      DiskCheck.survivesARestart();
    }
    if (checks.contains("old-driver")) {
      DiskCheck.namesTheLeastDriver();
    }
    System.out.println("The starter works on Boot " + SpringBootVersion.getVersion());
  }

  private static void checkActuator(String base) throws IOException {
    expect(read(base + "caches").contains("squares"), "the cache to be listed");
    expect(read(base + "scheduledtasks").contains("Sweeper.sweep"), "the sweep to be listed");
    expect(
        read(base + "prometheus").contains("name=\"squares\",result=\"hit\"} 2.0"),
        "two hits in the scrape");
  }

  private static String read(String url) throws IOException {
    try (InputStream body = URI.create(url).toURL().openStream()) {
      return new String(body.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  static void expect(boolean condition, String what) {
    if (!condition) {
      throw new AssertionError("Expected " + what);
    }
  }
}
