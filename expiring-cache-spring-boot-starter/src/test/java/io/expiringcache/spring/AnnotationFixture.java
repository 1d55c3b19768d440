package io.expiringcache.spring;

import io.expiringcache.CacheStats;
import io.expiringcache.ManualTicker;
import io.expiringcache.Ticker;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.extension.ExtendWith;
import org.springframework.boot.test.context.runner.ApplicationContextRunner;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.ApplicationContext;

/** Applications on a manual ticker, whose refreshes a test can wait for. */
@ExtendWith(OutputCaptureExtension.class)
abstract class AnnotationFixture {
  final ManualTicker ticker = new ManualTicker();

  ApplicationContextRunner application(String... settings) {
    return Contexts.runner(settings).withBean(Ticker.class, () -> ticker);
  }

  void pass(int seconds) {
    ticker.advance(Duration.ofSeconds(seconds));
  }

  static CacheStats stats(ApplicationContext context, String cache) {
    return Contexts.nativeCache(context, cache).stats();
  }

  /** Waits until so many have ended, in whichever way. */
  static void awaitRefreshes(ApplicationContext context, String cache, int count) {
    RedisFixture.eventually()
        .until(
            () ->
                stats(context, cache).refreshes() + stats(context, cache).refreshFailures()
                    >= count);
  }

  static List<String> warnings(CapturedOutput output) {
    return output.getAll().lines().filter(line -> line.contains("WARN")).toList();
  }
}
