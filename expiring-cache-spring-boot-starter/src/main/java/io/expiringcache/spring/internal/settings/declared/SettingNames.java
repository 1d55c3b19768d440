package io.expiringcache.spring.internal.settings.declared;

import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the declaration that a name means, in any spelling. */
public final class SettingNames {
  private static final Pattern INDEX = Pattern.compile("[\\[_]\\d+[]_]?$");

  private SettingNames() {}

  public static Stream<Setting<?>> all() {
    return Stream.concat(
        DeclaredGlobalSettings.all().stream(), DeclaredCacheSettings.all().stream());
  }

  /** Finds a setting by its path below the prefix. */
  public static Optional<Setting<?>> at(String path) {
    String wanted = Spelling.plain(path);
    return all().filter(setting -> Spelling.plain(setting.path()).equals(wanted)).findFirst();
  }

  /** Finds a setting that each cache can have, by its key. */
  public static Optional<Setting<?>> ofCache(String key) {
    return at(CacheSetting.DEFAULTS + key);
  }

  /** Whether other keys stand below this path. */
  public static boolean isSection(String path) {
    return path.equals("caches")
        || path.equals("tiers")
        || all().anyMatch(setting -> setting.path().startsWith(path + "."));
  }

  /**
   * What follows each underscore of a variable, the longest first: A_NULL_TTL is the null-ttl of a,
   * not the ttl of a_null.
   */
  public static List<String> endingsOf(String variable) {
    return IntStream.range(1, variable.length())
        .filter(index -> variable.charAt(index) == '_')
        .mapToObj(index -> variable.substring(index + 1))
        .toList();
  }

  public static List<String> cacheKeys() {
    return DeclaredCacheSettings.all().stream().map(Setting::key).toList();
  }

  /**
   * Drops the {@code [0]} or {@code _0} after a list's key. After any other key it is a mistake.
   */
  public static String withoutIndex(String path) {
    String list = INDEX.matcher(path).replaceFirst("");
    String plain = Spelling.plain(list);
    return all()
            .anyMatch(
                setting -> setting.type().isList() && plain.endsWith(Spelling.plain(setting.key())))
        ? list
        : path;
  }
}
