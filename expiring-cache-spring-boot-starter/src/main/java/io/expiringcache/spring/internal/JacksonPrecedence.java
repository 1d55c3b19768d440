package io.expiringcache.spring.internal;

import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;

/**
 * Spring 7 prefers Jackson 3 wherever it finds it. So in an application that reads JSON with
 * another library, the codec's dependency on databind changes which one Spring's own clients use.
 */
final class JacksonPrecedence {
  private JacksonPrecedence() {}

  static void warnIfChanged(@Nullable ClassLoader loader) {
    Predicate<String> present = name -> ClassUtils.isPresent(name, loader);
    if (present.test("org.springframework.http.converter.json.JacksonJsonHttpMessageConverter")
        && present.test("tools.jackson.databind.ObjectMapper")
        // An application that wants Jackson 3 has Boot's module for it.
        && !present.test("org.springframework.boot.jackson.autoconfigure.JacksonAutoConfiguration")
        && Stream.of(
                "com.fasterxml.jackson.databind.ObjectMapper",
                "com.google.gson.Gson",
                "jakarta.json.bind.Jsonb",
                "kotlinx.serialization.json.Json")
            .anyMatch(present)) {
      LogFactory.getLog(JacksonPrecedence.class)
          .warn(
              "Expiring Cache brings in Jackson 3's jackson-databind, which Spring now prefers to the"
                  + " application's own JSON library, in RestClient.create() for one. The starter and its"
                  + " stores work without it. Unless you use Jackson 3 yourself, add this to the"
                  + " starter's dependency: <exclusions><exclusion><groupId>tools.jackson.core</groupId>"
                  + "<artifactId>jackson-databind</artifactId></exclusion></exclusions> or in Gradle:"
                  + " exclude(group: \"tools.jackson.core\", module: \"jackson-databind\")");
    }
  }
}
