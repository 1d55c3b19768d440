package io.expiringcache.internal.memory;

import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Handles;
import io.expiringcache.internal.support.WriteLock;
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
 * <p>The claims on one key share a term, which an invalidation ends. An invalidation does that
 * last, after it has changed memory and joined the store's queue: so a claim is either revoked, or
 * its holder sees the change.
 *
 * <p>Terms are held weakly: a caller may never come back, as with a Mono that nobody subscribes to,
 * and must not leave its key here.
 */
public final class Claims<K> {
  /** Enough bins that two threads' claims seldom meet in one cache line. */
  private static final int INITIAL_CAPACITY = 300;

  private final Map<PinnedKey<K>, TermReference<K>> open =
      new ConcurrentHashMap<>(INITIAL_CAPACITY);
  private final ReferenceQueue<Term<K>> abandoned = new ReferenceQueue<>();
  final TagInvalidations tagInvalidations = new TagInvalidations();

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
    Term<K> term = earlier.term();
    claim.since = earlier.since;
    if (term != null && term.addHolder()) {
      claim.enter(term);
    }
  }

  /** Returns the object that the key's claims share, made if need be, or null if none is out. */
  public @Nullable Object attachTo(K key, Supplier<Object> attachment) {
    TermReference<K> reference = open.get(new PinnedKey<>(key));
    Term<K> term = reference == null ? null : reference.get();
    return term == null ? null : term.attach(attachment);
  }

  private Term<K> join(Claim<K> claim, @Nullable Claim<K> shared) {
    dropAbandoned();
    claim.since = tagInvalidations.latest();
    while (true) {
      Term<K> fresh = new Term<>(new PinnedKey<>(claim.key), shared);
      claim.enter(fresh);
      TermReference<K> other = open.putIfAbsent(fresh.place, new TermReference<>(fresh, abandoned));
      if (other == null) {
        return fresh;
      }
      Term<K> term = other.get();
      if (term != null && term.addHolder()) {
        claim.enter(term);
        return term;
      }
      other.place.removeFrom(open);
    }
  }

  public boolean isInvalidating(Tags tags) {
    return tagInvalidations.isUnfinished(tags);
  }

  /** Gives up a claim. Harmless if it has been released or revoked. */
  public void release(Claim<K> claim) {
    Term<K> term = claim.leave();
    if (term != null && term.removeHolder()) {
      term.place.removeFrom(open);
    }
  }

  void revoke(K key) {
    // No test for an empty map first: its count lags behind its content.
    TermReference<K> reference = open.get(new PinnedKey<>(key));
    if (reference != null) {
      end(reference);
    }
  }

  void revokeIf(Predicate<? super K> test) {
    for (TermReference<K> reference : open.values()) {
      if (test.test(reference.place.key)) {
        end(reference);
      }
    }
  }

  /** The term ends before it leaves the map, or a second invalidation could return too early. */
  private void end(TermReference<K> reference) {
    Term<K> term = reference.get();
    if (term != null) {
      term.end();
    }
    reference.place.removeFrom(open);
  }

  /** Returns whether there may be more to drop. */
  boolean dropAbandoned() {
    for (int i = 0; i < WriteLock.BATCH; i++) {
      if (!(abandoned.poll() instanceof TermReference<?> gone)) {
        return false;
      }
      gone.place.removeFrom(open);
    }
    return true;
  }

  /** The time between two invalidations of a key, or until its last claim is released. */
  static final class Term<K> {
    private static final VarHandle HOLDERS =
        Handles.field(MethodHandles.lookup(), "holders", int.class);
    private static final VarHandle SHARED =
        Handles.field(MethodHandles.lookup(), "shared", Claim.class);

    final PinnedKey<K> place;

    /** Zero or less once the term has ended. */
    private volatile int holders;

    @SuppressWarnings("UnusedVariable") // Written through its handle.
    private volatile @Nullable Claim<K> shared;

    volatile @Nullable Object attachment;

    Term(PinnedKey<K> place, @Nullable Claim<K> shared) {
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

    /** Returns whether that ended the term. */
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

  private static final class TermReference<K> extends WeakReference<Term<K>> {
    final PinnedKey<K> place;

    TermReference(Term<K> term, ReferenceQueue<Term<K>> queue) {
      super(term, queue);
      this.place = term.place;
    }
  }
}
