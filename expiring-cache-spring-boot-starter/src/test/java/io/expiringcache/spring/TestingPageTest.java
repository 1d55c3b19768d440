package io.expiringcache.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.test.util.ReflectionTestUtils.invokeMethod;

import io.expiringcache.ManualTicker;
import java.io.IOException;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.beans.BeanUtils;
import org.springframework.test.annotation.DirtiesContext.HierarchyMode;
import org.springframework.test.context.TestContextManager;
import org.springframework.util.ClassUtils;

/** Runs the examples of the page on testing. Two of them bring their own assertions. */
class TestingPageTest {
  private static URLClassLoader loader;

  @BeforeAll
  static void compile(@TempDir Path classes) throws IOException {
    List<String> examples = Manual.blocks("java", Manual.page("testing.md"));
    assertThat(examples).hasSize(3);
    String source =
        """
        package testing; %s
        @org.springframework.boot.SpringBootConfiguration
        @Import(ExpiringCacheAutoConfiguration.class) class Application {}
        %s
        class Refresh { %s }
        class WithoutSpring { static void run() { %s } }
        """
            .formatted(Manual.IMPORTS, examples.get(0), examples.get(1), examples.get(2));
    Manual.compile(Map.of("testing/Application.java", source), classes);
    loader = Manual.loader(classes);
  }

  @AfterAll
  static void closeLoader() throws IOException {
    loader.close();
  }

  @Test
  void theSpringBootTestPasses() throws Exception {
    ClassLoader original = ClassUtils.overrideThreadContextClassLoader(loader);
    try {
      Object test = BeanUtils.instantiateClass(loader.loadClass("testing.ProductsTest"));
      TestContextManager manager = new TestContextManager(test.getClass());
      try {
        manager.prepareTestInstance(test);
        invokeMethod(test, "startEmpty");
        invokeMethod(test, "aProductExpiresAfterFiveMinutes");
      } finally {
        manager.getTestContext().markApplicationContextDirty(HierarchyMode.EXHAUSTIVE);
      }
    } finally {
      Thread.currentThread().setContextClassLoader(original);
    }
  }

  @Test
  void theCustomizerRefreshesOnTheCallingThread() throws Exception {
    Contexts.runner("caches.prices.refresh-after=1m")
        .withClassLoader(loader)
        .withBean(ManualTicker.class)
        .withUserConfiguration(loader.loadClass("testing.Refresh"))
        .run(
            context -> {
              var prices = Contexts.nativeCache(context, "prices");
              prices.put(1, "old");
              context.getBean(ManualTicker.class).advance(Duration.ofSeconds(61));

              prices.get(1, key -> Thread.currentThread().getName());

              assertThat(prices.get(1)).isEqualTo(Thread.currentThread().getName());
            });
  }

  @Test
  void theTestWithoutSpringPasses() throws Exception {
    invokeMethod(loader.loadClass("testing.WithoutSpring"), "run");
  }
}
