package io.expiringcache.spring.internal.settings.declared;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import tools.jackson.core.util.DefaultIndenter;
import tools.jackson.core.util.DefaultPrettyPrinter;
import tools.jackson.core.util.Separators;
import tools.jackson.databind.json.JsonMapper;

/** Generates the files that an IDE reads from the declarations of the settings. */
final class IdeMetadata {
  private static final String CACHE_KEYS =
      """
      package io.expiringcache.spring.internal.settings.declared;

      /**
       * The keys under a cache's name. The metadata names this type as that of the {@code caches} map's
       * values, which is how an IDE completes them.
       *
       * <p>Do not edit: SettingsDeclarationsTest generates it from {@link DeclaredCacheSettings}.
       *
      %s
       */
      public record CacheKeys(%s) {}
      """;

  private IdeMetadata() {}

  /** The maps whose keys the user chooses. They hold settings, and have no declaration. */
  private static List<Map<String, Object>> maps() {
    return List.of(
        map("tiers", String.class, "The application's own names for lengths of time."),
        map(
            "caches",
            CacheKeys.class,
            "Settings by cache name. Each takes the keys of the defaults."));
  }

  static String json() {
    Map<String, Object> metadata = new LinkedHashMap<>();
    metadata.put("groups", List.of(Map.of("name", Setting.PREFIX)));
    metadata.put(
        "properties",
        Stream.concat(maps().stream(), SettingNames.all().map(IdeMetadata::property)).toList());
    metadata.put("hints", SettingNames.all().flatMap(IdeMetadata::hint).toList());
    DefaultIndenter lines = new DefaultIndenter("  ", "\n");
    DefaultPrettyPrinter layout =
        new DefaultPrettyPrinter(
                Separators.createDefaultInstance()
                    .withObjectNameValueSpacing(Separators.Spacing.AFTER))
            .withObjectIndenter(lines)
            .withArrayIndenter(lines);
    return new JsonMapper().writer().with(layout).writeValueAsString(metadata) + "\n";
  }

  static String cacheKeys() {
    List<String> comments = new ArrayList<>();
    List<String> components = new ArrayList<>();
    for (Setting<?> setting : DeclaredCacheSettings.all()) {
      String name =
          Pattern.compile("-(.)")
              .matcher(setting.key())
              .replaceAll(match -> match.group(1).toUpperCase(Locale.ROOT));
      String type =
          setting
              .type()
              .ideType()
              .replace("java.lang.", "")
              .replace(Setting.class.getPackageName() + ".", "");
      comments.add(" * @param " + name + " " + setting.description());
      components.add(type + " " + name);
    }
    return CACHE_KEYS.formatted(String.join("\n", comments), String.join(", ", components));
  }

  static boolean isOffByDefault(Setting<?> setting) {
    return Set.of("", "none").contains(setting.defaultText());
  }

  private static Map<String, Object> map(String key, Class<?> values, String description) {
    return property(
        Setting.PREFIX + "." + key,
        "java.util.Map<java.lang.String," + values.getName() + ">",
        description);
  }

  private static Map<String, Object> property(Setting<?> setting) {
    String type = setting.type().ideType();
    Map<String, Object> property = property(setting.property(), type, setting.description());
    if (!isOffByDefault(setting)) {
      String text = setting.defaultText();
      property.put(
          "defaultValue",
          switch (type) {
            case "java.lang.Boolean" -> Boolean.valueOf(text);
            case "java.lang.Integer", "java.lang.Double" -> new BigDecimal(text);
            default -> text;
          });
    }
    return property;
  }

  private static Map<String, Object> property(String name, String type, String description) {
    Map<String, Object> property = new LinkedHashMap<>();
    property.put("name", name);
    property.put("type", type);
    property.put("description", description);
    return property;
  }

  private static Stream<Map<String, Object>> hint(Setting<?> setting) {
    List<String> words = setting.type().suggestions();
    if (words.isEmpty()) {
      return Stream.empty();
    }
    Map<String, Object> hint = new LinkedHashMap<>();
    hint.put("name", setting.property());
    hint.put("values", words.stream().map(word -> Map.of("value", word)).toList());
    hint.put("providers", List.of(Map.of("name", "any")));
    return Stream.of(hint);
  }
}
