package io.expiringcache.internal.claims;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Handles;
import io.expiringcache.internal.support.Hashes;
import io.expiringcache.internal.support.WriteLock;
import io.expiringcache.internal.tags.TagInvalidations;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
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
 *
 * <p>A claim that nobody will share or ask about needs only to be found by an invalidation. If its
 * key's slot in a small array is free, it takes that as a group of its own, and spares the map.
 */
public final class Claims<K> {
  /** Enough bins that two threads' claims seldom meet in one cache line. */
  private static final int INITIAL_CAPACITY = 300;

  private static final int SLOTS = 128;

  private final AtomicReferenceArray<@Nullable WeakReference<Group<K>>> slots =
      new AtomicReferenceArray<>(SLOTS);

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

  /** Registers a claim that {@link #attachTo} need not reach. */
  public void registerAlone(Claim<K> claim) {
    claim.since = tagInvalidations.latest();
    Group<K> own = new Group<>(new PinnedKey<>(claim.key), null);
    own.hasSlot = true;
    claim.enter(own);
    int slot = slotOf(own.place);
    WeakReference<Group<K>> other = slots.get(slot);
    if ((other != null && !other.refersTo(null))
        || !slots.compareAndSet(slot, other, new WeakReference<>(own))) {
      register(claim);
    }
  }

  private static int slotOf(PinnedKey<?> place) {
    return (int) (Hashes.mix(place.hashCode()) >>> 32) & (SLOTS - 1);
  }

  private @Nullable Group<K> inSlot(int slot) {
    WeakReference<Group<K>> reference = slots.get(slot);
    return reference == null ? null : reference.get();
  }

  /** For the one caller who has ended the group. */
  private void freeSlot(Group<K> group) {
    try {
      slots.setRelease(slotOf(group.place), null);
    } finally {
      // Until here, nobody may take the slot for that of a group that has been collected.
      Reference.reachabilityFence(group);
    }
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
    if (group == null || !group.removeHolder()) {
      return;
    }
    if (group.hasSlot) {
      freeSlot(group);
    } else {
      group.place.removeFrom(open);
    }
  }

  public void revoke(K key) {
    // No test for an empty map first: its count lags behind its content.
    PinnedKey<K> place = new PinnedKey<>(key);
    GroupReference<K> reference = open.get(place);
    if (reference != null) {
      end(reference);
    }
    Group<K> alone = inSlot(slotOf(place));
    if (alone != null && alone.place.equals(place) && alone.end()) {
      freeSlot(alone);
    }
  }

  public void revokeIf(Predicate<? super K> test) {
    for (GroupReference<K> reference : open.values()) {
      if (test.test(reference.place.key)) {
        end(reference);
      }
    }
    for (int slot = 0; slot < SLOTS; slot++) {
      Group<K> alone = inSlot(slot);
      if (alone != null && test.test(alone.place.key) && alone.end()) {
        freeSlot(alone);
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

    /** Set before the group is published. */
    boolean hasSlot;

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

    /** Returns whether it had not ended yet. */
    boolean end() {
      return (int) HOLDERS.getAndSet(this, 0) > 0;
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
