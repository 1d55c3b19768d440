package io.expiringcache.spring.internal.settings.diagnostics;

import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingNames;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Recognises one of our settings under a prefix that is misspelt, or indented below another. */
final class WrongPrefixes {
  private static final Pattern SEPARATOR = Pattern.compile("[._]");
  private static final Pattern NEAR = Pattern.compile("expir\\w{0,5}cach\\w{1,3}|cacheexpiring");
  private static final Pattern OF_CACHE = Pattern.compile("(?is)caches[._\\[].+");
  private static final Pattern INDENTED =
      Pattern.compile("(?is).+\\.expiring-cache\\.((?:defaults|caches)\\..+)");

  private WrongPrefixes() {}

  /** The rest of the name must be ours too, since the application may have a similar prefix. */
  static Optional<String> meantBy(String name, boolean variable) {
    Matcher indented = INDENTED.matcher(name);
    if (indented.matches() && isOurs(indented.group(1))) {
      return Optional.of(Setting.PREFIX + "." + indented.group(1));
    }
    return SEPARATOR
        .matcher(name)
        .results()
        .limit(2)
        .filter(
            end -> (variable || end.group().equals(".")) && isNear(name.substring(0, end.end())))
        .map(end -> name.substring(end.end()))
        .filter(WrongPrefixes::isOurs)
        .findFirst()
        .map(path -> variable ? asVariable(path) : Setting.PREFIX + "." + path);
  }

  private static boolean isNear(String prefix) {
    String plain = Spelling.plain(prefix);
    return NEAR.matcher(plain).matches()
        || Spelling.distance(plain, Spelling.plain(Setting.PREFIX)) <= 2;
  }

  private static boolean isOurs(String path) {
    return SettingNames.at(SettingNames.withoutIndex(path)).isPresent()
        || OF_CACHE.matcher(path).matches()
        || path.matches("(?is)tiers[._].+");
  }

  private static String asVariable(String path) {
    return (Setting.PREFIX + "." + path).replaceAll("[-.]", "_").toUpperCase(Locale.ROOT);
  }
}
