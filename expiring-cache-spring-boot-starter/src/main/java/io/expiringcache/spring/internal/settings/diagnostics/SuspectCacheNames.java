package io.expiringcache.spring.internal.settings.diagnostics;

import io.expiringcache.internal.support.FailureLog;
import io.expiringcache.spring.internal.settings.Settings;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;

/** Points out configured names that are unlikely to be those of a cache. */
public final class SuspectCacheNames {
  private static final Pattern FOR_ALL = Pattern.compile("(?is)_?(defaults?|all|global)|.*\\*.*");

  /** Undecodable bytes, or what another alphabet looks like when it is read as Latin-1. */
  private static final Pattern GARBLED =
      Pattern.compile("\\uFFFD|\\?\\?|[\\u0080-\\u00BF×÷&&[^ªºµ°·]]|[\\u00A0-\\u00FF]{4}");

  private SuspectCacheNames() {}

  /**
   * Only warns, since code may use a cache that no annotation names.
   *
   * @param isUsed whether a method names the cache
   */
  public static void warnAbout(Settings settings, Predicate<String> isUsed) {
    for (String name : settings.listedCaches()) {
      if (isUsed.test(name) || settings.isInBootsList(name)) {
        continue;
      }
      if (FOR_ALL.matcher(name).matches()) {
        warn(
            "The settings under expiring-cache.caches.%1$s reach only a cache that is called '%1$s', and no method names one. Put settings for all caches under expiring-cache.defaults. If the cache exists, list it in spring.cache.cache-names."
                .formatted(name));
      } else if (looksGarbled(name)) {
        warnOfEncoding(name);
      }
    }
  }

  public static boolean looksGarbled(String name) {
    return GARBLED.matcher(name).find();
  }

  /** Whether Boot would read the meant name like this from a file in a code page of Windows. */
  public static boolean isMisreadingOf(String name, String meant) {
    return Stream.of("1250", "1251", "1252", "1253", "1254", "1257", "31j", "936", "949", "950")
        .map(page -> "windows-" + page)
        .filter(Charset::isSupported)
        .map(page -> new String(meant.getBytes(Charset.forName(page)), StandardCharsets.ISO_8859_1))
        .anyMatch(name::equals);
  }

  public static void warnOfEncoding(String name) {
    warn(
        "The cache name '%s' looks garbled, as if its file were in another encoding than the one it was read in, so its settings may reach no cache. Save the file as UTF-8, and type the name again if it still looks wrong."
            .formatted(name));
  }

  private static void warn(String message) {
    LogFactory.getLog(SuspectCacheNames.class).warn(FailureLog.oneLine(message));
  }
}
