package io.expiringcache.stores.internal.codec.json;

import java.net.URI;
import java.util.Date;
import java.util.Locale;
import java.util.regex.Pattern;

/** Of the JDK values that are equal but written differently, picks the one to use in a key. */
final class CanonicalKeys {
  private static final Pattern ESCAPE = Pattern.compile("%\\p{XDigit}{2}");

  private CanonicalKeys() {}

  @SuppressWarnings("JavaUtilDate") // Applications use them as keys.
  static Object of(Object value) {
    if (value.getClass() == java.sql.Date.class) {
      return new Date(((Date) value).getTime());
    }
    return value instanceof URI uri ? ofUri(uri) : value;
  }

  /** Its equals ignores the letter case of the scheme, the host and escapes. */
  private static URI ofUri(URI uri) {
    String text = uri.toString();
    if (uri.getScheme() != null) {
      text = lowerCase(text, 0, uri.getScheme().length());
    }
    if (uri.getHost() != null) {
      String user = uri.getRawUserInfo();
      int from = text.indexOf("//") + 2 + (user == null ? 0 : user.length() + 1);
      text = lowerCase(text, from, from + uri.getHost().length());
    }
    return URI.create(
        ESCAPE.matcher(text).replaceAll(found -> found.group().toUpperCase(Locale.ROOT)));
  }

  private static String lowerCase(String text, int from, int to) {
    return text.substring(0, from)
        + text.substring(from, to).toLowerCase(Locale.ROOT)
        + text.substring(to);
  }
}
