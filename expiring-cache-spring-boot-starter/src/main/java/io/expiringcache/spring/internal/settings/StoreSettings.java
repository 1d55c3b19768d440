package io.expiringcache.spring.internal.settings;

import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.disk.DiskFile;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.springframework.core.env.Environment;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

/** The settings that the stores share. */
public record StoreSettings(
    List<String> allowedPackages,
    RawProperty diskPath,
    long diskBytes,
    RawProperty keyPrefix,
    Duration redisTimeout) {

  static StoreSettings read(
      PropertyLayers layers, DurationParser durations, Environment environment) {
    RawProperty path =
        layers
            .find(Setting.DISK_PATH)
            .orElse(new RawProperty(Setting.DISK_PATH.property(), "./cache", "the default"));
    try {
      if (path.text().isEmpty() || Path.of(path.text()).startsWith("~")) {
        throw path.refuse(
            "it is not a path",
            "Write a folder's path; for the home folder, start with ${user.home}.");
      }
    } catch (InvalidPathException e) {
      throw path.refuse("it is not a path", "Write a folder's path.");
    }
    return new StoreSettings(
        layers.allowedPackages().stream().flatMap(StoreSettings::packages).toList(),
        path,
        layers.find(Setting.DISK_MAX_SIZE).map(StoreSettings::bytes).orElse(1L << 30),
        layers
            .find(Setting.REDIS_KEY_PREFIX)
            .orElseGet(
                () ->
                    new RawProperty(
                        Setting.REDIS_KEY_PREFIX.property(),
                        environment.getProperty("spring.application.name", ""),
                        "from spring.application.name")),
        layers
            .find(Setting.REDIS_TIMEOUT)
            .map(written -> timeout(written, durations))
            .orElse(Duration.ofMillis(250)));
  }

  private static Duration timeout(RawProperty written, DurationParser durations) {
    Duration timeout = durations.atLeast(Duration.ofMillis(5), written).toDuration();
    if (timeout.compareTo(Duration.ofMinutes(1)) > 0) {
      throw written.refuse(
          "it is too long", "Write at most 1m: requests wait this long when Redis goes silent.");
    }
    return timeout;
  }

  private static Stream<String> packages(RawProperty list) {
    return Stream.of(StringUtils.tokenizeToStringArray(list.text(), ",[]"))
        .map(name -> name.replaceAll("\\.\\**$", ""))
        .peek(
            name -> {
              if (!AllowedTypes.isPackageName(name)) {
                throw list.refuse(
                    "it is not a package",
                    "Write packages such as com.example.model. Those below each are allowed too.");
              }
            });
  }

  private static long bytes(RawProperty written) {
    Matcher size =
        Pattern.compile("(?i)(\\d{1,9}(?:\\.\\d{1,2})?) ?([kmgt])i?b?").matcher(written.text());
    if (size.matches()) {
      long unit = DataSize.parse("1" + size.group(2).toUpperCase(Locale.ROOT) + "B").toBytes();
      long bytes = (long) (Double.parseDouble(size.group(1)) * (double) unit);
      if (bytes >= DiskFile.MIN_BYTES) {
        return bytes;
      }
    }
    throw written.refuse(
        "it is not a size with a unit, or is too small",
        "Write a size of at least 64KB, such as 500MB or 1GB.");
  }
}
