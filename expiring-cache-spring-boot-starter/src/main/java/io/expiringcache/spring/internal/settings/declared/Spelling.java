package io.expiringcache.spring.internal.settings.declared;

import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.Locale;
import java.util.regex.Pattern;

/** Compares names as people mean them rather than as they type them. */
public final class Spelling {
  private static final Pattern NOT_ALPHANUMERIC = Pattern.compile("[^\\p{L}\\p{M}\\p{N}]");

  private Spelling() {}

  /** Lower case, with letters and digits only. */
  public static String plain(String name) {
    String composed = Normalizer.normalize(name, Normalizer.Form.NFC);
    return NOT_ALPHANUMERIC.matcher(composed).replaceAll("").toLowerCase(Locale.ROOT);
  }

  /**
   * Boot reads a .properties file as Latin-1, even one saved as UTF-8 or with a byte-order mark.
   */
  public static String repairEncoding(String text) {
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

  public static String closest(String typed, Collection<String> choices) {
    return Collections.min(
        choices, Comparator.comparingInt(choice -> distance(plain(typed), plain(choice))));
  }

  /** How many characters must be added, dropped, changed or swapped with their neighbour. */
  public static int distance(String from, String to) {
    int[][] cost = new int[from.length() + 1][to.length() + 1];
    for (int i = 0; i <= from.length(); i++) {
      for (int j = 0; j <= to.length(); j++) {
        if (i == 0 || j == 0) {
          cost[i][j] = i + j;
          continue;
        }
        int changed = cost[i - 1][j - 1] + (from.charAt(i - 1) == to.charAt(j - 1) ? 0 : 1);
        cost[i][j] = Math.min(changed, Math.min(cost[i - 1][j], cost[i][j - 1]) + 1);
        if (i > 1
            && j > 1
            && from.charAt(i - 1) == to.charAt(j - 2)
            && from.charAt(i - 2) == to.charAt(j - 1)) {
          cost[i][j] = Math.min(cost[i][j], cost[i - 2][j - 2] + 1);
        }
      }
    }
    return cost[from.length()][to.length()];
  }
}
