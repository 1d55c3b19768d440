package io.expiringcache.spring.internal.settings.diagnostics;

import io.expiringcache.spring.internal.settings.declared.CacheSetting;
import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.declared.SettingNames;
import io.expiringcache.spring.internal.settings.declared.Spelling;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What to write in place of a name that is not a setting's. */
final class Suggestions {
  private static final Pattern IN_SECTION =
      Pattern.compile("(?s)(defaults|disk|redis|sweep)[._](.+)");
  private static final Pattern AS_LIST =
      Pattern.compile("(?s)(caches|tiers|defaults|disk|redis|sweep)(\\[\\d+].*)?");

  /** A name that is made of these words alone means a limit, but may not say on what. */
  private static final Pattern LIMIT =
      Pattern.compile(
          "(max|maximum|cache|total|number|num|of){0,3}"
              + "((size|limit|capacity|bound|quota|count|entry|entries|items?|elements?|keys|objects"
              + "|memory|mem|heap|bytes)(max|in|[kmg]b){0,2}){1,3}");

  private static final List<String> LIMITS =
      List.of(DeclaredCacheSettings.MAX_ENTRIES.key(), DeclaredCacheSettings.MAX_MEMORY.key());

  /** Our keys, and what other providers call them. Ours come first, so that they win a tie. */
  private static final Map<String, String> CACHE_WORDS = new LinkedHashMap<>();

  private static final Map<String, String> PATH_WORDS = new LinkedHashMap<>();

  static {
    SettingNames.cacheKeys().forEach(key -> CACHE_WORDS.put(key, key));
    words(
        CACHE_WORDS,
        "ttl",
        "time-to-live time-to-live-seconds ttl-seconds entry-ttl default-ttl expire-after-write"
            + " expire-after expire expiry expiration lifespan lifetime max-age");
    words(
        CACHE_WORDS,
        "time-to-idle",
        "expire-after-access time-to-idle-seconds tti max-idle max-idle-time max-idle-seconds"
            + " idle-time idle-timeout");
    words(
        CACHE_WORDS,
        "max-entries",
        "max-size maximum-size capacity entry-capacity max-capacity max-count"
            + " max-elements max-elements-in-memory max-entries-local-heap");
    words(CACHE_WORDS, "max-memory", "maximum-weight max-weight max-bytes max-bytes-local-heap");
    words(CACHE_WORDS, "eviction", "policy eviction-policy memory-store-eviction-policy");
    words(CACHE_WORDS, "refresh-after", "refresh-after-write refresh-ahead refresh");
    words(CACHE_WORDS, "cache-nulls", "cache-null-values allow-null-values permit-null-values");
    DeclaredGlobalSettings.all().forEach(each -> PATH_WORDS.put(each.path(), each.path()));
    words(PATH_WORDS, "max-memory", "memory memory-budget memory-limit budget max-heap");
    words(PATH_WORDS, "disk.path", "disk.dir disk.directory disk.folder disk.location");
    words(PATH_WORDS, "disk.max-size", "disk.size disk.capacity disk.limit disk.size-limit");
    words(PATH_WORDS, "redis.key-prefix", "redis.prefix key-prefix");
  }

  private Suggestions() {}

  private static void words(Map<String, String> words, String ours, String theirs) {
    Stream.of(theirs.split(" ")).forEach(word -> words.put(word, ours));
  }

  /** There is one secret, though it is easily taken for a setting of a cache or a store. */
  static Optional<String> forSecret(String name) {
    return Optional.of(ask(DeclaredGlobalSettings.SECRET.property()).strip())
        .filter(unused -> name.matches("(?is).*[._]secrets?(\\[\\d+]|_\\d+)?"))
        .filter(unused -> !name.matches("(?is).*[._]caches[._][a-z]+"));
  }

  static String forCache(String name, String key) {
    int dot = key.lastIndexOf('.');
    if (dot <= 0 || exact(key).isPresent()) {
      return cacheKey(key, "").map(Suggestions::ask).orElse("") + cacheKeys();
    }
    String bracketed = "[" + name + "." + key.substring(0, dot) + "]";
    return "If the dots are part of the cache's name, write \"%s\" in YAML, or %s.caches%s%s. Otherwise check the indentation."
        .formatted(bracketed, Setting.PREFIX, bracketed, key.substring(dot));
  }

  static String forBareCache(String name) {
    return "Put a cache's settings under its name, as in %1$s.caches.%2$s.ttl, and those of all caches under %1$s.defaults."
        .formatted(Setting.PREFIX, name);
  }

  static String forCacheVariable(String nameAndKey) {
    List<String> endings = SettingNames.endingsOf(nameAndKey);
    return Stream.concat(
                endings.stream().map(key -> known(key, "")),
                endings.stream().map(key -> guess(key, CACHE_WORDS)))
            .flatMap(Optional::stream)
            .findFirst()
            .map(Suggestions::ask)
            .orElse("End the variable with the cache's name and a key. ")
        + cacheKeys();
  }

  /** For a path below the prefix that is not under a cache's name. */
  static String forPath(String typed) {
    String path = typed.toLowerCase(Locale.ROOT);
    Matcher list = AS_LIST.matcher(path);
    Matcher section = IN_SECTION.matcher(path);
    if (list.matches()) {
      return shapeOf(list.group(1));
    } else if (section.matches() && section.group(1).equals("defaults")) {
      return cacheKey(section.group(2), Setting.PREFIX + "." + CacheSetting.DEFAULTS)
              .map(Suggestions::ask)
              .orElse("")
          + cacheKeys();
    }
    String lastKey = path.substring(path.lastIndexOf('.') + 1);
    return guess(path, PATH_WORDS)
        .map(meant -> ask(Setting.PREFIX + "." + meant).strip())
        .or(
            () ->
                Stream.concat(Stream.of(lastKey), SettingNames.endingsOf(lastKey).stream())
                    .flatMap(key -> (section.matches() ? exact(key) : known(key, "")).stream())
                    .findFirst()
                    .or(() -> guess(lastKey, CACHE_WORDS))
                    .map(Suggestions::misplaced))
        .orElseGet(() -> globalKeys(section.matches() ? section.group(1) + "." : ""));
  }

  static String shapeOf(String section) {
    String example =
        switch (section) {
          case "caches" -> "products.ttl: 10m";
          case "tiers" -> "price: 30s";
          case "defaults" -> "ttl: 10m";
          default -> "<key>: <value>";
        };
    return "The section %s is not a list or a value. Write each name as a key below it, without a dash, as in %s.%s.%s."
        .formatted(section, Setting.PREFIX, section, example);
  }

  private static String misplaced(String key) {
    return "Put %2$s under %1$s.defaults, or under %1$s.caches.<name>."
        .formatted(Setting.PREFIX, key);
  }

  /** The key or keys of a cache that a name is closest to, each after the prefix. */
  private static Optional<String> cacheKey(String typed, String prefix) {
    return known(typed, prefix).or(() -> guess(typed, CACHE_WORDS).map(prefix::concat));
  }

  /** The same, for a name without a typing mistake. */
  private static Optional<String> known(String typed, String prefix) {
    return exact(typed)
        .map(prefix::concat)
        .or(
            () ->
                Optional.of(prefix + String.join(" or " + prefix, LIMITS))
                    .filter(unused -> LIMIT.matcher(Spelling.plain(typed)).matches()));
  }

  private static Optional<String> exact(String typed) {
    return guess(typed, CACHE_WORDS, 0);
  }

  private static Optional<String> guess(String typed, Map<String, String> words) {
    return guess(typed, words, Spelling.plain(typed).length() < 6 ? 1 : 2);
  }

  private static Optional<String> guess(String typed, Map<String, String> words, int mistakes) {
    String closest = Spelling.closest(typed, words.keySet());
    return Optional.ofNullable(words.get(closest))
        .filter(
            unused ->
                Spelling.distance(Spelling.plain(typed), Spelling.plain(closest)) <= mistakes);
  }

  private static String ask(String meant) {
    return "Did you mean " + meant + "? ";
  }

  private static String cacheKeys() {
    return sentence("A cache's keys are ", SettingNames.cacheKeys());
  }

  private static String globalKeys(String section) {
    return sentence(
        "At that place, the keys are ",
        Stream.concat(SettingNames.all().map(Setting::path), Stream.of("caches", "tiers"))
            .filter(path -> path.startsWith(section))
            .map(path -> path.substring(section.length()).replaceFirst("\\..*", ""))
            .distinct()
            .toList());
  }

  private static String sentence(String start, Collection<String> keys) {
    return start + String.join(", ", keys) + ".";
  }
}
