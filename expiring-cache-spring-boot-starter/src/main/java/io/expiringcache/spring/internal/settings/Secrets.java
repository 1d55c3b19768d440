package io.expiringcache.spring.internal.settings;

import io.expiringcache.stores.internal.codec.crypto.RecordCipher;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The secrets of the stored values. The first writes, and any of them reads.
 *
 * <p>As in Boot's own lists, commas divide a single value, and a value with an index is taken
 * whole.
 */
public record Secrets(List<String> texts) {
  private static final Pattern INDEX = Pattern.compile("[\\[_](\\d{1,9})[]_]?$");
  private static final int NO_INDEX = -1;
  private static final String EXAMPLE = "for-development-only";

  public static Secrets parse(List<RawProperty> written) {
    if (written.size() == 1 && written.get(0).isNone()) {
      return new Secrets(List.of());
    }
    List<String> texts = new ArrayList<>();
    // The order decides which one writes, and environment variables are listed in none.
    for (RawProperty each :
        written.stream().sorted(Comparator.comparingInt(Secrets::indexOf)).toList()) {
      List<String> members = membersOf(each);
      for (String text : members) {
        // A placeholder for the old secret may be empty between rotations.
        if (!text.isEmpty() || texts.isEmpty()) {
          texts.add(checked(text, each, members.size() > 1));
        }
      }
    }
    return new Secrets(List.copyOf(texts));
  }

  private static int indexOf(RawProperty written) {
    Matcher index = INDEX.matcher(written.property());
    return index.find() ? Integer.parseInt(index.group(1)) : NO_INDEX;
  }

  private static List<String> membersOf(RawProperty written) {
    return indexOf(written) == NO_INDEX
        ? List.of(written.text().replaceAll("(?s)^\\[\\s*(.*?)\\s*]$", "$1").split("\\s*,\\s*", -1))
        : List.of(written.text());
  }

  private static String checked(String text, RawProperty written, boolean divided) {
    int least = RecordCipher.MIN_SECRET_LENGTH;
    if (text.length() >= least) {
      return text;
    } else if (divided) {
      throw written.refuse(
          "commas divide it into secrets, and one has fewer than " + least + " characters",
          "Make each one longer. If a comma is part of the secret, write it as a list of one:"
              + " expiring-cache.secret[0].");
    }
    throw written.refuse(
        text.isEmpty() ? "it is empty" : "it has fewer than " + least + " characters",
        "Write a long random text, such as the output of openssl rand -base64 32, or none.");
  }

  /** Even one that only reads lets anyone forge a value. */
  public boolean includeTheManualsExample() {
    return texts.contains(EXAMPLE);
  }

  @Override
  public String toString() {
    return texts.isEmpty() ? "none" : RawProperty.MASK;
  }
}
