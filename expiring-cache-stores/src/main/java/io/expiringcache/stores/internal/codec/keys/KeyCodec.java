package io.expiringcache.stores.internal.codec.keys;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.TypeAdapter;
import io.expiringcache.stores.internal.codec.UnstorableException;
import io.expiringcache.stores.internal.codec.json.JsonMapping;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A key as text that a person can read, that no different key has, and that leads back to the key.
 *
 * <p>Parts are joined by colons, and a composite key ends in {@code =} and its kind: {@code
 * 1L:eu:=SimpleKey}. So the keys that start with some parts are a range of texts. An Integer is
 * bare, a Long ends in L, and a string is bare unless it could pass for something else. Any other
 * part is {@code ~} and its JSON.
 */
public final class KeyCodec {
  private static final Pattern INTEGER = Pattern.compile("-?[0-9]+L?");
  private static final Pattern NEEDS_ESCAPE = Pattern.compile("[%:\\p{Cc}\\p{Cs}]");
  private static final Pattern ESCAPE = Pattern.compile("%(?:u([0-9A-F]{4})|([0-9A-F]{2}))");

  private static final Pattern SCALAR =
      Pattern.compile("~(?:null|true|false|\\[\"([^\"]+)\",(?:\"[^\"]*\"|[-+.0-9E]+)\\])");
  private static final Set<String> LISTS_OF_PARTS =
      Set.of(
          "java.util.List",
          "io.expiringcache.CacheKey",
          "org.springframework.cache.interceptor.SimpleKey");

  private final JsonMapping json;

  public KeyCodec(JsonMapping json) {
    this.json = json;
  }

  /** Throws {@link UnstorableException} if the text would not lead back to an equal key. */
  public <K> String text(K key, Function<K, List<?>> partsOf) {
    try {
      List<?> parts = partsOf.apply(key);
      String text =
          parts.size() == 1 && parts.get(0) == key
              ? part(key)
              : (parts.isEmpty() ? "" : prefix(parts) + ":") + "=" + kind(key);
      if (!(key instanceof String || key instanceof Long || key.equals(parse(text)))) {
        throw new UnstorableException(
            key.getClass(),
            "as a key does not come back equal",
            "Give it an equals over its fields, or use a record.");
      }
      return text;
    } catch (RuntimeException | LinkageError e) {
      throw UnstorableException.of(key, e);
    }
  }

  /** A key that no adapter can make from its parts is written whole after them. */
  private String kind(Object composite) {
    TypeAdapter<?> adapter = json.types.adapter(composite, true);
    return adapter != null ? adapter.name() : "~" + escape(json.keyText(composite, 0));
  }

  /** The text that a key with these first parts is, or starts with before a colon. */
  public String prefix(List<?> parts) {
    return parts.stream().map(this::part).collect(Collectors.joining(":"));
  }

  public static boolean startsWith(String key, String prefix) {
    return prefix.isEmpty() || key.equals(prefix) || key.startsWith(prefix + ":");
  }

  private String part(@Nullable Object part) {
    if (part instanceof Integer) {
      return part.toString();
    } else if (part instanceof Long) {
      return part + "L";
    } else if (part instanceof String text) {
      boolean bare =
          !text.isEmpty() && "~='".indexOf(text.charAt(0)) < 0 && !INTEGER.matcher(text).matches();
      return (bare ? "" : "'") + escape(text);
    }
    return "~" + escape(json.keyText(part, 0));
  }

  /** Throws a runtime exception for whatever it cannot read. */
  public Object parse(String text) {
    int last = text.lastIndexOf(':');
    if (!text.startsWith("=", last + 1)) {
      Checks.that(last < 0, "A composite key has no kind");
      return requireNonNull(parsePart(text));
    }
    if (text.startsWith("~", last + 2)) {
      return requireNonNull(parsePart(text.substring(last + 2)));
    }
    TypeAdapter<?> kind = requireNonNull(json.types.adapter(text.substring(last + 2)));
    return kind.fromParts().apply(parsePrefix(text.substring(0, Math.max(last, 0))));
  }

  public List<@Nullable Object> parsePrefix(String text) {
    return text.isEmpty()
        ? List.of()
        : Stream.of(text.split(":", -1)).map(this::parsePart).toList();
  }

  /**
   * The first parts of a key or prefix, as far as they can be read without running any of the
   * application's code. That is the whole text if it has only the JDK's simple values.
   */
  public String harmlessPrefix(String text) {
    return Stream.of(text.split(":", -1))
        .takeWhile(this::isHarmless)
        .collect(Collectors.joining(":"));
  }

  private boolean isHarmless(String part) {
    if (part.startsWith("=")) {
      TypeAdapter<?> kind = json.types.adapter(part.substring(1));
      return kind != null && LISTS_OF_PARTS.contains(kind.type().getName());
    } else if (!part.startsWith("~")) {
      return true;
    }
    Matcher scalar = SCALAR.matcher(unescape(part));
    return scalar.matches()
        && (scalar.group(1) == null
            || (json.types.scalar(scalar.group(1)) != null && !json.hasCustomMapper()));
  }

  private @Nullable Object parsePart(String text) {
    if (text.startsWith("~")) {
      byte[] bytes = unescape(text.substring(1)).getBytes(StandardCharsets.UTF_8);
      return json.read(bytes, true);
    } else if (!INTEGER.matcher(text).matches()) {
      return unescape(text.startsWith("'") ? text.substring(1) : text);
    } else if (text.endsWith("L")) {
      return Long.valueOf(text.substring(0, text.length() - 1));
    }
    return Integer.valueOf(text);
  }

  /** Leaves no colon, no control character, and no half of a character that UTF-8 would lose. */
  public static String escape(String text) {
    return NEEDS_ESCAPE
        .matcher(text)
        .replaceAll(
            found -> {
              int character = found.group().charAt(0);
              return String.format(character > 0xFF ? "%%u%04X" : "%%%02X", character);
            });
  }

  private static String unescape(String text) {
    return ESCAPE
        .matcher(text)
        .replaceAll(
            found -> {
              String digits = found.group(1) != null ? found.group(1) : found.group(2);
              return Matcher.quoteReplacement(String.valueOf((char) Integer.parseInt(digits, 16)));
            });
  }
}
