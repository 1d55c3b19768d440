package io.expiringcache.internal.claims;

import static java.util.Objects.requireNonNull;

import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Handles;
import io.expiringcache.internal.tags.TagInvalidations;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * The right to save a value that is about to be computed. A put, remove or clear of its key revokes
 * it, which is how an invalidation wins without waiting for a load. It is valid from when {@link
 * Claims} registers it until it is revoked or released.
 */
public class Claim<K> {
  private static final VarHandle GROUP =
      Handles.field(MethodHandles.lookup(), "group", Claims.Group.class);

  public final K key;

  /** Set under the write lock, for the thread that made the write. */
  public boolean applied;

  @SuppressWarnings("UnusedVariable") // Written through its handle.
  private volatile Claims.@Nullable Group<K> group;

  /** The same right in a shared store, once that has been asked. */
  public volatile Store.@Nullable Lease lease;

  /** Where the tag invalidations stood when it was registered. */
  TagInvalidations.@Nullable Position since;

  /** The tags of the value that was found or loaded under it. Set before others hear of that. */
  public Tags tags = Tags.none();

  public Claim(K key) {
    this.key = key;
  }

  public final K key() {
    return key;
  }

  /** Whether the write that it guards was made. */
  public final boolean wasApplied() {
    return applied;
  }

  public final boolean isValid() {
    Claims.Group<K> current = group;
    return current != null && !current.hasEnded();
  }

  /** Whether a value with these tags may be saved under it. */
  public final boolean admits(Tags valueTags) {
    return isValid() && !requireNonNull(since).precedesInvalidationOf(valueTags, null);
  }

  /**
   * Whether any tag was invalidated between the registration of this claim and that of the other.
   */
  public final boolean missedTagInvalidationsOf(Claim<K> later) {
    return since != later.since;
  }

  /** Whether one of its own was, so that its value is of no use to the other's holder. */
  public final boolean isOutdatedFor(Claim<K> later) {
    return requireNonNull(since).precedesInvalidationOf(tags, later.since);
  }

  /** Whether a later caller may wait for this claim's holder, instead of taking one of its own. */
  protected boolean canBeSharedWith(Claim<K> later) {
    return isValid();
  }

  /** See {@link Claims#attachTo}. */
  public final @Nullable Object attachment() {
    Claims.Group<K> current = group;
    return current == null ? null : current.attachment;
  }

  final Claims.@Nullable Group<K> group() {
    return group;
  }

  final void enter(Claims.Group<K> entered) {
    GROUP.setRelease(this, entered);
  }

  /** Returns the group to the one caller who ends the claim. */
  final Claims.@Nullable Group<K> leave() {
    Claims.Group<K> current = group;
    return current != null && GROUP.compareAndSet(this, current, null) ? current : null;
  }
}
