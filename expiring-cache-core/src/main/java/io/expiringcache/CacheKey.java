package io.expiringcache;

import static java.util.Objects.requireNonNull;

import java.net.URI;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A key of several parts, equal to another if all parts are. {@code 1}, {@code 1L} and {@code "1"}
 * are different parts. A part may be null; an array counts by its content. Parts are not copied,
 * and must not change.
 */
public final class CacheKey implements Comparable<CacheKey> {
  private final @Nullable Object[] parts;
  private final int hash;

  private CacheKey(@Nullable Object[] parts) {
    this.parts = parts;
    this.hash = Arrays.deepHashCode(parts);
  }

  /** Returns the key of the given parts. */
  public static CacheKey of(@Nullable Object... parts) {
    // A lone null argument arrives as a null array.
    return new CacheKey(
        parts == null ? new Object[1] : Arrays.copyOf(parts, parts.length, Object[].class));
  }

  /**
   * Returns a key whose one part is the URL's text without its fragment, and otherwise as it is.
   */
  public static CacheKey ofUrl(String url) {
    int fragment = url.indexOf('#');
    return of(fragment < 0 ? url : url.substring(0, fragment));
  }

  /** Returns the same key as {@link #ofUrl(String)} does for the URL's text. */
  public static CacheKey ofUrl(URI url) {
    return ofUrl(url.toString());
  }

  /** Returns the parts, in order, as a list that cannot be changed. */
  public List<@Nullable Object> parts() {
    return Collections.unmodifiableList(Arrays.asList(parts));
  }

  /**
   * Returns the parts and then the cache's name, as in {@code 1:groupList}. Different keys never
   * share a text.
   *
   * @throws IllegalArgumentException if a part has no such text: it must be null, a string, a
   *     primitive's wrapper, a big number, a UUID, a URI, a {@code java.time} value or an enum, or
   *     a record, list, array or key of those
   */
  public String toText(String cacheName) {
    return KeyText.of(parts(), cacheName);
  }

  /**
   * Orders keys so that a hash table stays logarithmic when many share a hash code. Parts that are
   * not strings, numbers or UUIDs count as tied, so this order is not consistent with equals.
   */
  @Override
  public int compareTo(CacheKey other) {
    return Arrays.compare(parts, other.parts, CacheKey::compareParts);
  }

  @SuppressWarnings("unchecked") // Both are of one class, which is comparable to itself.
  private static int compareParts(@Nullable Object left, @Nullable Object right) {
    int byKind = orderedKind(left).compareTo(orderedKind(right));
    return byKind != 0 || left == null || right == null || orderedKind(left).isEmpty()
        ? byKind
        : ((Comparable<Object>) left).compareTo(right);
  }

  private static String orderedKind(@Nullable Object part) {
    boolean ordered =
        part instanceof String
            || part instanceof UUID
            || (part instanceof Number && part instanceof Comparable<?> && KeyText.isValue(part));
    return ordered ? requireNonNull(part).getClass().getName() : "";
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof CacheKey key && hash == key.hash && Arrays.deepEquals(parts, key.parts);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return "CacheKey" + Arrays.deepToString(parts);
  }
}
