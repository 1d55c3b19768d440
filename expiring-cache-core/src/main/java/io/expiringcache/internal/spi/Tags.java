package io.expiringcache.internal.spi;

import static java.util.Objects.requireNonNull;

import io.expiringcache.CacheStore;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collection;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/**
 * An entry's tags, or those of an invalidation.
 *
 * <p>Each is known only by an id: 128 bits of its SHA-256, as 22 letters. So any text is a valid
 * tag, all take the same space, and none of the application's text reaches a store or a message.
 */
public final class Tags {
  private static final int MAX_COUNT = 10_000;
  private static final int MAX_LENGTH = 10_000;
  private static final Pattern ID = Pattern.compile("[A-Za-z0-9_-]{22}");
  private static final Tags NONE = new Tags(Set.of(), false);
  private static final Tags EVERY = new Tags(Set.of("*"), false);

  private final Set<String> ids;
  private final boolean hasLongTag;

  private Tags(Set<String> ids, boolean hasLongTag) {
    this.ids = ids;
    this.hasLongTag = hasLongTag;
  }

  public static Tags none() {
    return NONE;
  }

  /** For an invalidation that has lost count of its tags: it reaches every entry that has any. */
  public static Tags every() {
    return EVERY;
  }

  public static Tags of(Collection<String> texts) {
    if (texts.isEmpty()) {
      return NONE;
    }
    MessageDigest digest = sha256();
    Set<String> ids = new HashSet<>();
    boolean hasLongTag = false;
    for (String text : texts) {
      hasLongTag |= requireNonNull(text, "tag").length() > MAX_LENGTH;
      // Not UTF-8, which gives all unpaired surrogates the same bytes.
      ByteBuffer characters = ByteBuffer.allocate(2 * text.length());
      characters.asCharBuffer().put(text);
      byte[] hash = Arrays.copyOf(digest.digest(characters.array()), 16);
      ids.add(Base64.getUrlEncoder().withoutPadding().encodeToString(hash));
    }
    return new Tags(ids, hasLongTag);
  }

  /** What is not an id stands for every tag, which is the safe meaning for an invalidation. */
  public static Tags ofIds(Collection<String> ids) {
    if (ids.isEmpty()) {
      return NONE;
    }
    return ids.stream().allMatch(id -> ID.matcher(id).matches())
        ? new Tags(new HashSet<>(ids), false)
        : EVERY;
  }

  private static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JVM has SHA-256", e);
    }
  }

  public Set<String> ids() {
    return Collections.unmodifiableSet(ids);
  }

  public boolean isEmpty() {
    return ids.isEmpty();
  }

  public boolean isEvery() {
    return this == EVERY;
  }

  /**
   * Says which limit an entry with these tags would pass, if any. An invalidation has no limits.
   */
  public Optional<String> excess() {
    if (ids.size() > MAX_COUNT) {
      return Optional.of("more than " + MAX_COUNT + " tags");
    }
    return hasLongTag
        ? Optional.of("a tag of more than " + MAX_LENGTH + " characters")
        : Optional.empty();
  }

  public Tags plus(Tags other) {
    if (isEmpty() || other.isEmpty()) {
      return isEmpty() ? other : this;
    }
    Set<String> all = new HashSet<>(ids);
    all.addAll(other.ids);
    return new Tags(all, hasLongTag || other.hasLongTag);
  }

  public Tags minus(Tags other) {
    Set<String> rest = new HashSet<>(ids);
    rest.removeAll(other.ids);
    return new Tags(rest, false);
  }

  /** Whether an invalidation of these tags reaches an entry that has those. */
  public boolean reach(Tags entrys) {
    return isEvery() ? !entrys.isEmpty() : !Collections.disjoint(entrys.ids, ids);
  }

  /**
   * Invalidates these tags from every cache, and returns how many entries were live in memory. The
   * stores also drop those of caches that this process has not made.
   *
   * <p>The stores go first, or memory would be filled from them again. Until memory has followed,
   * no load may save these tags, since its value would reach a store after the invalidation.
   */
  public long invalidateEverywhere(
      Supplier<? extends Collection<? extends ManagedCache<?, ?>>> caches,
      Collection<CacheStore> stores,
      PendingWrites pending) {
    List<Runnable> holds =
        caches.get().stream()
            .filter(cache -> cache.describe().store() != null)
            .map(cache -> cache.holdBack(this))
            .toList();
    try {
      stores.forEach(store -> pending.add(store.removeByTags(this).enqueue()));
      return caches.get().stream().mapToLong(cache -> cache.removeFromMemory(this)).sum();
    } finally {
      holds.forEach(Runnable::run);
    }
  }

  /** Collects the tags of invalidations that must wait. Past its limit, it stands for every tag. */
  public static final class Backlog {
    private Set<String> ids = new HashSet<>();
    private boolean overflowed;

    public synchronized void add(Tags tags) {
      ids.addAll(tags.ids);
      overflowed |= tags.isEvery() || ids.size() > MAX_COUNT;
      if (overflowed) {
        ids = new HashSet<>();
      }
    }

    public synchronized boolean isEmpty() {
      return !overflowed && ids.isEmpty();
    }

    public synchronized boolean reaches(Tags entrys) {
      return (overflowed ? EVERY : new Tags(ids, false)).reach(entrys);
    }

    public synchronized Tags take() {
      Tags taken = overflowed ? EVERY : new Tags(ids, false);
      ids = new HashSet<>();
      overflowed = false;
      return taken;
    }
  }
}
