package io.expiringcache.spring;

import static io.expiringcache.spring.Contexts.cache;
import static io.expiringcache.spring.Contexts.runner;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.cache.Cache;
import org.springframework.cache.annotation.Cacheable;

/** Provokes the warnings that are about a key or a value, and reads all that was logged. */
@ExtendWith(OutputCaptureExtension.class)
class PrivateDataTest {
  private static final String PRIVATE = "ada@example.com";

  // The core and the stores log through the JDK, whose console may be another test's capture.
  private final Logger jdkLogger = Logger.getLogger("io.expiringcache");
  private final ByteArrayOutputStream jdkLog = new ByteArrayOutputStream();
  private final StreamHandler handler = new StreamHandler(jdkLog, new SimpleFormatter());

  @BeforeEach
  void listen() {
    jdkLogger.addHandler(handler);
  }

  @AfterEach
  void stopListening() {
    jdkLogger.removeHandler(handler);
  }

  record Unwritable(List<String> text) implements Serializable {
    private Object writeReplace() {
      throw new IllegalStateException(text.get(0));
    }
  }

  static class FailsToWrite implements Serializable {
    String text = PRIVATE;

    private void writeObject(ObjectOutputStream out) throws IOException {
      throw new java.io.NotSerializableException(text);
    }
  }

  static class FailsToRead implements Serializable {
    String text = PRIVATE;

    private void readObject(ObjectInputStream in) throws IOException {
      throw new java.io.InvalidObjectException(PRIVATE);
    }
  }

  record Picky(StringBuilder text) {
    Picky {
      if (text.capacity() != 999) {
        throw new IllegalArgumentException(text.toString());
      }
    }
  }

  static class Accounts {
    @Cacheable("ttl")
    @CacheTtl("#result")
    public String wrongTtl(String key) {
      return PRIVATE;
    }

    @Cacheable("ttl2")
    @CacheTtl("T(java.time.Duration).parse(#result)")
    public String failingTtl(String key) {
      return PRIVATE;
    }

    @Cacheable("tags")
    @CacheTags("T(Integer).parseInt(#result)")
    public String failingTags(String key) {
      return PRIVATE;
    }

    @Cacheable("longTag")
    @CacheTags("#result.repeat(1000)")
    public String longTag(String key) {
      return PRIVATE;
    }

    @Cacheable("shared")
    public int otherType(String key) {
      return 1;
    }
  }

  private static List<Object> awkward() {
    return List.of(
        new Unwritable(new ArrayList<>(List.of(PRIVATE))),
        new FailsToWrite(),
        new FailsToRead(),
        new Picky(new StringBuilder(999).append(PRIVATE)),
        Map.of(PRIVATE, new Thread(PRIVATE)),
        new java.io.StringReader(PRIVATE));
  }

  @ParameterizedTest
  @ValueSource(strings = {"defaults.store=disk", "defaults.copy-on-read=true", "max-memory=10MB"})
  void noWarningQuotesAKeyAValueOrATag(String feature, @TempDir Path folder, CapturedOutput log) {
    runner(feature, "disk.path=" + folder, "allowed-packages=io.expiringcache.spring")
        .withBean(Accounts.class)
        .withBean(
            ExpiringCacheCustomizer.class,
            () ->
                (name, builder) ->
                    builder.removalListener(
                        (key, value, cause) -> {
                          throw new IllegalStateException(key + "=" + value);
                        }))
        .run(
            context -> {
              Accounts accounts = context.getBean(Accounts.class);
              accounts.wrongTtl(PRIVATE);
              accounts.failingTtl(PRIVATE);
              accounts.failingTags(PRIVATE);
              accounts.longTag(PRIVATE);
              cache(context, "shared").put(PRIVATE, PRIVATE);
              accounts.otherType(PRIVATE);
              for (Object each : awkward()) {
                Cache cache = cache(context, each.getClass().getSimpleName());
                cache.put(PRIVATE, each);
                cache.put(each, PRIVATE);
                cache.evict(each);
              }
            });

    handler.flush();
    assertThat(jdkLog + log.getAll())
        .contains("wrongTtl", "failingTtl", "failingTags", "longTag", "otherType", "FailsToRead")
        .doesNotContain(PRIVATE);
  }
}
