package io.expiringcache.internal.memory;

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
  private final Map<K, Open<K>> open = new HashMap<>();
  private final ReferenceQueue<Term> abandoned = new ReferenceQueue<>();

  Claim<K> take(K key) {
    dropAbandoned();
    Term term = termOf(open.get(key));
    if (term == null) {
      term = new Term();
      open.put(key, new Open<>(key, term, abandoned));
    }
    term.claims++;
    return new Claim<>(key, term);
  }

  /** Uses up a claim, and returns whether it was still valid. */
  boolean use(Claim<K> claim) {
    if (!claim.isValid()) {
      return false;
    }
    claim.used = true;
    if (--claim.term.claims == 0) {
      open.remove(claim.key);
    }
    return true;
  }

  void revoke(K key) {
    if (!open.isEmpty()) {
      end(open.remove(key));
    }
  }

  void revokeIf(Predicate<? super K> test) {
    for (Iterator<Open<K>> all = open.values().iterator(); all.hasNext(); ) {
      Open<K> next = all.next();
      if (test.test(next.key)) {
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
      open.remove(gone.key, gone);
    }
    return true;
  }

  private void end(@Nullable Open<K> reference) {
    Term term = termOf(reference);
    if (term != null) {
      term.ended = true;
    }
  }

  private @Nullable Term termOf(@Nullable Open<K> reference) {
    return reference == null ? null : reference.get();
  }

  /** The time between two invalidations of a key. */
  static final class Term {
    volatile boolean ended;
    int claims;
  }

  private static final class Open<K> extends WeakReference<Term> {
    final K key;

    Open(K key, Term term, ReferenceQueue<Term> queue) {
      super(term, queue);
      this.key = key;
    }
  }
}
