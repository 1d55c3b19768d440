package io.expiringcache.spring.internal.settings.declared;

import io.expiringcache.spring.internal.settings.DurationParser;
import io.expiringcache.spring.internal.settings.MemorySize;
import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.Secrets;
import io.expiringcache.spring.internal.settings.StoreKind;
import io.expiringcache.stores.internal.codec.AllowedTypes;
import io.expiringcache.stores.internal.disk.DiskFile;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.springframework.util.unit.DataSize;

/** The kinds of value that only the stores' settings have. */
final class StoreValueTypes {
  static final ValueType<StoreKind> STORE_KIND =
      ValueTypes.oneOf(StoreKind.class).checkedBy(StoreValueTypes::requireLibraries);

  static final ValueType<Boolean> REDIS_SWITCH =
      ValueTypes.BOOLEAN.checkedBy(
          (on, written) -> requireLibraries(on ? StoreKind.REDIS : StoreKind.MEMORY, written));

  static final ValueType<RawProperty> FOLDER =
      ValueType.<RawProperty>of(String.class, StoreValueTypes::folder).shownAs(RawProperty::text);
  static final ValueType<Long> DISK_SIZE = ValueType.of(DataSize.class, StoreValueTypes::bytes);
  static final ValueType<Duration> TIMEOUT =
      ValueType.withDurations(String.class, StoreValueTypes::timeout);

  static final ValueType<List<String>> PACKAGES =
      ValueType.list(written -> written.stream().flatMap(StoreValueTypes::packages).toList());

  /** Shown as it is, so that a refresh notices a change while its text stays masked. */
  static final ValueType<Secrets> SECRETS =
      ValueType.list(Secrets::parse).shownAs(secrets -> secrets);

  private StoreValueTypes() {}

  private static void requireLibraries(StoreKind store, RawProperty written) {
    if (store == StoreKind.DISK) {
      written.requireClass("org.sqlite.JDBC", "org.xerial:sqlite-jdbc");
    } else if (store == StoreKind.REDIS) {
      String starter = "org.springframework.boot:spring-boot-starter-data-redis";
      written.requireClass(
          "org.springframework.data.redis.connection.RedisConnectionFactory", starter);
      // The Redisson starter, and applications on Jedis, leave it out of Boot's starter.
      written.requireClass("io.lettuce.core.RedisClient", "io.lettuce:lettuce-core");
    }
  }

  private static RawProperty folder(RawProperty path) {
    try {
      if (path.text().isEmpty() || Path.of(path.text()).startsWith("~")) {
        throw path.refuse(
            "it is not a path",
            "Write a folder's path; for the home folder, start with ${user.home}.");
      }
    } catch (InvalidPathException e) {
      throw path.refuse("it is not a path", "Write a folder's path.");
    }
    return path;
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
    return list.items()
        .map(RawProperty::text)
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
    long bytes = MemorySize.bytesOf(written);
    if (bytes >= DiskFile.MIN_BYTES) {
      return bytes;
    }
    throw written.refuse(
        "it is not a size with a unit, or is too small",
        "Write a size of at least 64KB, such as 500MB or 1GB.");
  }
}
