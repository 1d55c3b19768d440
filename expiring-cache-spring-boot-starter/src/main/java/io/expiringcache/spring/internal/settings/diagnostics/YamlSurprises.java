package io.expiringcache.spring.internal.settings.diagnostics;

import io.expiringcache.spring.internal.settings.RawProperty;
import io.expiringcache.spring.internal.settings.declared.DeclaredCacheSettings;
import io.expiringcache.spring.internal.settings.declared.DeclaredGlobalSettings;
import io.expiringcache.spring.internal.settings.declared.Setting;
import io.expiringcache.spring.internal.settings.source.SourceBinder;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.boot.origin.TextResourceOrigin;
import org.springframework.core.io.Resource;

/**
 * Warns where YAML has turned unquoted text into another number or into a boolean. The type shows
 * that it may have; the file, if it can be read again, shows whether it did.
 */
final class YamlSurprises {
  /** A scalar, after any anchor or tag. */
  private static final Pattern SCALAR = Pattern.compile("(?:[&!]\\S+\\s+)*([^\\s,\\]}]+)");

  private static final Set<Setting<?>> TEXTS =
      Set.of(
          DeclaredCacheSettings.VERSION,
          DeclaredGlobalSettings.REDIS_KEY_PREFIX,
          DeclaredGlobalSettings.DISK_PATH);

  private final SourceBinder source;
  private final SettingProblems problems;
  private final Map<Resource, Optional<String>> files = new HashMap<>();

  YamlSurprises(SourceBinder source, SettingProblems problems) {
    this.source = source;
    this.problems = problems;
  }

  /** Returns the property, whose origin then tells any refusal what was really typed. */
  RawProperty checkValue(Setting<?> setting, String rawName, RawProperty written) {
    Object value = source.raw().getProperty(rawName);
    if (!(value instanceof Number || value instanceof Boolean)) {
      return written;
    }
    boolean text = TEXTS.contains(setting);
    Optional<String> typed = typed(rawName);
    if (setting == DeclaredGlobalSettings.SECRET) {
      if (value instanceof Number && !typed.orElse(written.text()).equals(written.text())) {
        problems.warn(
            "YAML reads %s as a number, which changes it. Put the value in quotes."
                .formatted(written.place()));
      }
      return written;
    } else if (typed.isEmpty()) {
      if (text && (value instanceof Double || value instanceof Boolean)) {
        problems.warn(
            "%s is text, but was read as %s, which may not be what was written. Put the value in quotes."
                .formatted(written.place(), value));
      }
      return written;
    } else if (typed.get().equals(written.text())) {
      return written;
    }
    if (text || (value instanceof Number && !isSameNumber(typed.get(), written.text()))) {
      problems.warn(
          "YAML reads the %s of %s as %s. Write \"%s\" in quotes to keep it as it is."
              .formatted(typed.get(), written.place(), value, typed.get()));
    }
    String origin = written.origin() + ", where YAML changed " + typed.get();
    return new RawProperty(written.property(), written.text(), origin, written.tolerated());
  }

  /** Boot puts brackets around a key that YAML has read as something other than text. */
  void checkCacheName(String name, String rawName, RawProperty written) {
    if (!name.matches("true|false|-?\\d[\\d.E]*")) {
      return;
    }
    Pattern key =
        Pattern.compile("(?m)\\[%1$s]|(^|[\\s{,])%1$s\\s*:".formatted(Pattern.quote(name)));
    boolean changed =
        file(rawName).map(text -> !key.matcher(text).find()).orElse(name.matches("true|false"));
    if (changed) {
      problems.warn(
          "%s is for a cache called '%s', which is how YAML reads an unquoted name such as on, no or 007. Put the cache's name in quotes.%s"
              .formatted(
                  written.place(),
                  name,
                  name.matches("\\d") ? " " + Suggestions.shapeOf("caches") : ""));
    }
  }

  private static boolean isSameNumber(String typed, String read) {
    try {
      return new BigDecimal(typed.replace("_", "")).compareTo(new BigDecimal(read)) == 0;
    } catch (NumberFormatException e) {
      return false;
    }
  }

  private Optional<String> typed(String rawName) {
    if (!(source.originOf(rawName) instanceof TextResourceOrigin origin)) {
      return Optional.empty();
    }
    TextResourceOrigin.Location at = origin.getLocation();
    List<String> lines = file(rawName).stream().flatMap(String::lines).toList();
    if (at == null || at.getLine() >= lines.size()) {
      return Optional.empty();
    }
    int[] rest = lines.get(at.getLine()).codePoints().skip(at.getColumn()).toArray();
    Matcher scalar = SCALAR.matcher(new String(rest, 0, rest.length));
    return scalar.lookingAt() ? Optional.of(scalar.group(1)) : Optional.empty();
  }

  private Optional<String> file(String rawName) {
    return source.originOf(rawName) instanceof TextResourceOrigin origin
        ? Optional.ofNullable(origin.getResource())
            .flatMap(resource -> files.computeIfAbsent(resource, YamlSurprises::read))
        : Optional.empty();
  }

  private static Optional<String> read(Resource file) {
    try {
      byte[] bytes = file.getContentAsByteArray();
      // Either byte-order mark of UTF-16 starts with a byte that UTF-8 never has.
      boolean wide = bytes.length > 0 && (bytes[0] & 0xFE) == 0xFE;
      String text = new String(bytes, wide ? StandardCharsets.UTF_16 : StandardCharsets.UTF_8);
      return Optional.of(text.replace("\uFEFF", ""));
    } catch (IOException | IllegalStateException cannotBeReadAgain) {
      return Optional.empty();
    }
  }
}
