package io.expiringcache.internal.claims;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Handles;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.tags.TagInvalidations;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The claims that are out, by key. It needs no lock, so a miss takes the write lock only to save.
 *
 * <p>The claims on one key form a group, which an invalidation ends. An invalidation does that
 * last, after it has changed memory and joined the store's queue: so a claim is either revoked, or
 * its holder sees the change.
 *
 * <p>Groups are held weakly: a caller may never come back, as with a Mono that nobody subscribes
 * to, and must not leave its key here.
 */
public final class Claims<K> {
  /** Enough bins that two threads' claims seldom meet in one cache line. */
  private static final int INITIAL_CAPACITY = 300;

  private final Map<PinnedKey<K>, GroupReference<K>> open =
      new ConcurrentHashMap<>(INITIAL_CAPACITY);
  private final ReferenceQueue<Group<K>> abandoned = new ReferenceQueue<>();
  public final TagInvalidations tagInvalidations = new TagInvalidations();

  /** To be taken before the value's source is read. */
  public Claim<K> take(K key) {
    Claim<K> claim = new Claim<>(key);
    register(claim);
    return claim;
  }

  public void register(Claim<K> claim) {
    join(claim, null);
  }

  /** Returns the key's shared claim. That is this one, now registered, if there was no other. */
  public Claim<K> registerShared(Claim<K> claim) {
    Claim<K> shared = join(claim, claim).share(claim);
    if (shared != claim) {
      release(claim);
    }
    return shared;
  }

  /** Registers a claim as if it had been taken with another, if that is still valid. */
  public void registerLike(Claim<K> earlier, Claim<K> claim) {
    Group<K> group = earlier.group();
    claim.since = earlier.since;
    if (group != null && group.addHolder()) {
      claim.enter(group);
    }
  }

  /** Returns the object that the key's claims share, made if need be, or null if none is out. */
  public @Nullable Object attachTo(K key, Supplier<Object> attachment) {
    GroupReference<K> reference = open.get(new PinnedKey<>(key));
    Group<K> group = reference == null ? null : reference.get();
    return group == null ? null : group.attach(attachment);
  }

  private Group<K> join(Claim<K> claim, @Nullable Claim<K> shared) {
    dropAbandoned();
    claim.since = tagInvalidations.latest();
    while (true) {
      Group<K> fresh = new Group<>(new PinnedKey<>(claim.key), shared);
      claim.enter(fresh);
      GroupReference<K> other =
          open.putIfAbsent(fresh.place, new GroupReference<>(fresh, abandoned));
      if (other == null) {
        return fresh;
      }
      Group<K> group = other.get();
      if (group != null && group.addHolder()) {
        claim.enter(group);
        return group;
      }
      other.place.removeFrom(open);
    }
  }

  public boolean isInvalidating(Tags tags) {
    return tagInvalidations.isUnfinished(tags);
  }

  /** Gives up a claim. Harmless if it has been released or revoked. */
  public void release(Claim<K> claim) {
    Group<K> group = claim.leave();
    if (group != null && group.removeHolder()) {
      group.place.removeFrom(open);
    }
  }

  public void revoke(K key) {
    // No test for an empty map first: its count lags behind its content.
    GroupReference<K> reference = open.get(new PinnedKey<>(key));
    if (reference != null) {
      end(reference);
    }
  }

  public void revokeIf(Predicate<? super K> test) {
    for (GroupReference<K> reference : open.values()) {
      if (test.test(reference.place.key)) {
        end(reference);
      }
    }
  }

  /** The group ends before it leaves the map, or a second invalidation could return too early. */
  private void end(GroupReference<K> reference) {
    Group<K> group = reference.get();
    if (group != null) {
      group.end();
    }
    reference.place.removeFrom(open);
  }

  /** Returns whether there may be more to drop. */
  public boolean dropAbandoned() {
    for (int i = 0; i < WriteLock.BATCH; i++) {
      if (!(abandoned.poll() instanceof GroupReference<?> gone)) {
        return false;
      }
      gone.place.removeFrom(open);
    }
    return true;
  }

  /**
   * The claims on a key since its last invalidation. It ends with the next, or with the last claim.
   */
  static final class Group<K> {
    private static final VarHandle HOLDERS =
        Handles.field(MethodHandles.lookup(), "holders", int.class);
    private static final VarHandle SHARED =
        Handles.field(MethodHandles.lookup(), "shared", Claim.class);

    final PinnedKey<K> place;

    /** Zero or less once the group has ended. */
    private volatile int holders;

    @SuppressWarnings("UnusedVariable") // Written through its handle.
    private volatile @Nullable Claim<K> shared;

    volatile @Nullable Object attachment;

    Group(PinnedKey<K> place, @Nullable Claim<K> shared) {
      this.place = place;
      HOLDERS.set(this, 1);
      SHARED.set(this, shared);
    }

    synchronized Object attach(Supplier<Object> maker) {
      Object attached = attachment != null ? attachment : maker.get();
      attachment = attached;
      return attached;
    }

    boolean hasEnded() {
      return holders <= 0;
    }

    void end() {
      holders = 0;
    }

    boolean addHolder() {
      for (int count = holders; count > 0; count = holders) {
        if (HOLDERS.compareAndSet(this, count, count + 1)) {
          return true;
        }
      }
      return false;
    }

    /** Returns whether that ended the group. */
    boolean removeHolder() {
      return (int) HOLDERS.getAndAdd(this, -1) == 1;
    }

    Claim<K> share(Claim<K> candidate) {
      while (true) {
        Claim<K> current = shared;
        if (current == candidate || (current != null && current.canBeSharedWith(candidate))) {
          return current;
        } else if (SHARED.compareAndSet(this, current, candidate)) {
          return candidate;
        }
      }
    }
  }

  private static final class GroupReference<K> extends WeakReference<Group<K>> {
    final PinnedKey<K> place;

    GroupReference(Group<K> group, ReferenceQueue<Group<K>> queue) {
      super(group, queue);
      this.place = group.place;
    }
  }
}
