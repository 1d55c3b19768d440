package com.example;

import static com.example.OutsideApp.expect;

import com.example.Products.Product;
import io.expiringcache.stores.DiskStore;
import io.expiringcache.stores.JsonCodec;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the application with a disk store, on whatever libraries the build has chosen. */
final class DiskCheck {
  private static final String LEAST_DRIVER = "org.xerial:sqlite-jdbc 3.36.0 or later";

  private DiskCheck() {}

  static void survivesARestart() throws IOException {
    Path folder = newFolder();
    Product written;
    try (ConfigurableApplicationContext context = start(folder)) {
      written = context.getBean(Products.class).find(1);
    }
    try (ConfigurableApplicationContext context = start(folder)) {
      Products products = context.getBean(Products.class);
      expect(products.find(1).equals(written), "the same record after a restart");
      expect(products.calls() == 0, "a hit after a restart");
    }
  }

  static void namesTheLeastDriver() throws IOException {
    Path folder = newFolder();
    Path log = folder.resolve("application.log");
    // Boot sets up logging at each start, so this start can have a file of its own.
    try (ConfigurableApplicationContext context = start(folder, "logging.file.name=" + log)) {
      Products products = context.getBean(Products.class);
      products.find(1);
      products.find(1);
      expect(products.calls() == 1, "a hit in memory");
    }
    expect(
        Files.readAllLines(log).stream().filter(line -> line.contains(LEAST_DRIVER)).count() == 1,
        "one warning that names the least driver");
    try (DiskStore store = DiskStore.open(folder, 1 << 20, JsonCodec.builder().build())) {
      expect(
          store.problem().orElse("").contains(LEAST_DRIVER),
          "the store's problem to name the least driver");
    }
  }

  private static Path newFolder() throws IOException {
    return Files.createTempDirectory(Path.of("target"), "cache");
  }

  private static ConfigurableApplicationContext start(Path folder, String... settings) {
    return new SpringApplicationBuilder(OutsideApp.class)
        .web(WebApplicationType.NONE)
        .properties(
            "expiring-cache.caches.products.store=disk", "expiring-cache.disk.path=" + folder)
        .properties(settings)
        .run();
  }
}
