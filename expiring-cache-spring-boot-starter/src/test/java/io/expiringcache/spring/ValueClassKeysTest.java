package io.expiringcache.spring;

import static io.expiringcache.spring.ValueClassCalls.call;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.function.Consumer;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** An instance of a Kotlin value class is one key, whichever annotation makes it. */
class ValueClassKeysTest {
  private static void run(Consumer<ValueClassSource> test) {
    Contexts.runner()
        .withBean(ValueClassSource.class)
        .run(context -> test.accept(context.getBean(ValueClassSource.class)));
  }

  @ParameterizedTest
  @CsvSource({
    "one,evict",
    "many,evictAll",
    "page,evictPrefix",
    "many,evict",
    "many,evictByExpression",
    "many,evictPrefix",
    "manyLater,evict",
    "manyByCode,evictCode",
    "one,evictAll",
    "byCode,evictCodes",
    "nullable,evict",
    "suspending,evictAll"
  })
  void anInvalidationReachesWhatAReadSaved(String read, String evict) {
    run(
        source -> {
          assertThat(call(source, read)).isEqualTo("v0");
          source.change();
          assertThat(call(source, read)).isEqualTo("v0");
          call(source, evict);
          assertThat(call(source, read)).isEqualTo("v1");
        });
  }

  @ParameterizedTest
  @CsvSource({"many,one", "one,many", "put,manyLater", "byCode,manyByCode"})
  void aReadFindsWhatAnotherMethodSaved(String save, String read) {
    run(
        source -> {
          call(source, save);
          source.change();
          assertThat(call(source, read)).isEqualTo("v0");
        });
  }
}
