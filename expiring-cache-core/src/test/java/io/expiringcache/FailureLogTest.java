package io.expiringcache;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.internal.support.FailureLog;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class FailureLogTest {

  @Test
  void warnsOnceAMinuteWithoutTheApplicationsData() {
    List<String> warnings = new ArrayList<>();
    var logger = java.util.logging.Logger.getLogger("io.expiringcache");
    logger.setFilter(record -> warnings.add(record.getMessage()));
    try {
      ManualTicker ticker = new ManualTicker();
      FailureLog log = new FailureLog("forged\nline", ticker::read);
      for (int second = 0; second <= 60; second++) {
        log.report(new IllegalStateException("secret"));
        ticker.advance(Duration.ofSeconds(1));
      }
    } finally {
      logger.setFilter(null);
    }
    assertThat(warnings)
        .hasSize(2)
        .noneMatch(text -> text.contains("secret") || text.contains("\n"));
    assertThat(warnings.get(1)).contains("IllegalStateException", "60 since");
  }

  @Test
  void aNameCannotStartALineOfItsOwn() {
    assertThat(FailureLog.oneLine("a\r\nb\u2028c").lines())
        .singleElement()
        .asString()
        .matches("a..b.c");
  }
}
