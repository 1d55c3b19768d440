package io.expiringcache.spring.internal.settings;

import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Compares names as people mean them rather than as they type them. */
final class Spelling {
  private static final Pattern NOT_ALPHANUMERIC = Pattern.compile("[^\\p{L}\\p{M}\\p{N}]");

  private Spelling() {}

  /** Lower case, with letters and digits only. */
  static String plain(String name) {
    String composed = Normalizer.normalize(name, Normalizer.Form.NFC);
    return NOT_ALPHANUMERIC.matcher(composed).replaceAll("").toLowerCase(Locale.ROOT);
  }

  /**
   * Boot reads a .properties file as Latin-1, even one saved as UTF-8 or with a byte-order mark.
   */
  static String repairEncoding(String text) {
    String repaired = text;
    if (StandardCharsets.ISO_8859_1.newEncoder().canEncode(text)) {
      try {
        repaired =
            StandardCharsets.UTF_8
                .newDecoder()
                .decode(StandardCharsets.ISO_8859_1.encode(text))
                .toString();
      } catch (CharacterCodingException reallyLatin1) {
        return text;
      }
    }
    return repaired.replace("\uFEFF", "");
  }

  static String closest(String typed, Collection<String> choices) {
    return Collections.min(
        choices, Comparator.comparingInt(choice -> distance(plain(typed), plain(choice))));
  }

  /** How many characters must be added, dropped or changed. */
  static int distance(String from, String to) {
    int[] row = IntStream.rangeClosed(0, to.length()).toArray();
    for (int i = 1; i <= from.length(); i++) {
      int diagonal = row[0]++;
      for (int j = 1; j <= to.length(); j++) {
        int changed = diagonal + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        diagonal = row[j];
        row[j] = Math.min(changed, Math.min(row[j], row[j - 1]) + 1);
      }
    }
    return row[to.length()];
  }
}
