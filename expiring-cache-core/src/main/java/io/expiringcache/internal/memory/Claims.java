package io.expiringcache.internal.memory;

import io.expiringcache.internal.support.PinnedKey;
import io.expiringcache.internal.support.WriteLock;
import java.lang.ref.ReferenceQueue;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The claims that are out, by key. Guarded by the write lock.
 *
 * <p>The claims on one key share a term, which an invalidation ends. Terms are held weakly: a
 * caller may never come back, as with a Mono that nobody subscribes to, and must not leave its key
 * here.
 */
final class Claims<K> {
  private final Map<PinnedKey<K>, Open<K>> open = new HashMap<>();
  private final ReferenceQueue<Term<K>> abandoned = new ReferenceQueue<>();

  Claim<K> take(K key) {
    dropAbandoned();
    PinnedKey<K> place = new PinnedKey<>(key);
    Open<K> current = open.get(place);
    Term<K> term = termOf(current);
    if (term == null) {
      if (current != null) {
        current.place.removeFrom(open);
      }
      term = new Term<>(place);
      open.put(place, new Open<>(term, abandoned));
    }
    term.claims++;
    return new Claim<>(key, term);
  }

  /** Uses up a claim. One that is no longer valid is left as it is. */
  void use(Claim<K> claim) {
    if (!claim.isValid()) {
      return;
    }
    claim.used = true;
    if (--claim.term.claims == 0) {
      claim.term.place.removeFrom(open);
    }
  }

  void revoke(K key) {
    if (!open.isEmpty()) {
      end(open.remove(new PinnedKey<>(key)));
    }
  }

  void revokeIf(Predicate<? super K> test) {
    for (Iterator<Open<K>> all = open.values().iterator(); all.hasNext(); ) {
      Open<K> next = all.next();
      if (test.test(next.place.key)) {
        all.remove();
        end(next);
      }
    }
  }

  /** Returns whether there may be more to drop. */
  boolean dropAbandoned() {
    for (int i = 0; i < WriteLock.TURN; i++) {
      if (!(abandoned.poll() instanceof Open<?> gone)) {
        return false;
      }
      gone.place.removeFrom(open);
    }
    return true;
  }

  private @Nullable Term<K> termOf(@Nullable Open<K> reference) {
    return reference == null ? null : reference.get();
  }

  private void end(@Nullable Open<K> reference) {
    Term<K> term = termOf(reference);
    if (term != null) {
      term.ended = true;
    }
  }

  /** The time between two invalidations of a key. */
  static final class Term<K> {
    final PinnedKey<K> place;
    volatile boolean ended;
    int claims;

    Term(PinnedKey<K> place) {
      this.place = place;
    }
  }

  private static final class Open<K> extends WeakReference<Term<K>> {
    final PinnedKey<K> place;

    Open(Term<K> term, ReferenceQueue<Term<K>> queue) {
      super(term, queue);
      this.place = term.place;
    }
  }
}
