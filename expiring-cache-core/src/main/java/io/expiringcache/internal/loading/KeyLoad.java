package io.expiringcache.internal.loading;

import static java.util.Objects.requireNonNull;

import io.expiringcache.Ttl;
import io.expiringcache.internal.claims.Claim;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.PendingWrites;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The loading of one key, which any number of callers may wait for. It is its own claim. */
final class KeyLoad<K, V> extends Claim<K> implements DeferredWrite {
  /** While a key has fewer loads in the background, one that hangs is replaced without delay. */
  private static final int FEW = 3;

  private static final long SHORTEST_PAUSE = TimeUnit.SECONDS.toNanos(1);

  final LoaderInvocation<K, V> invocation;

  /** Set if an outer load of this key counts the miss and saves the value. It is then not valid. */
  final boolean nested;

  /** The invocation's next key. */
  @Nullable KeyLoad<K, V> next;

  /** The live entry whose place the value is to take, if any. */
  @Nullable Entry<K> replaces;

  /** What the cache keeps. Where it makes copies, no caller has this object. */
  @Nullable V value;

  /** What the source returned. */
  @Nullable V loaded;

  Ttl ttl = Ttl.ZERO;

  /** The other caller's load that its own caller waits for instead, if any. */
  @Nullable KeyLoad<K, V> joined;

  /** Set if its value's tags could not be told. */
  boolean hasUnknownTags;

  /** Set once it has outlasted the wait timeout. */
  volatile boolean overdue;

  /** When the first wait with a timeout began, by the system's clock. */
  private volatile @Nullable Long awaitedSince;

  private volatile @Nullable Outcome<V> outcome;

  /** Not a future, which cannot forget a caller who has given up. Changed under this monitor. */
  private volatile @Nullable Set<Runnable> listeners;

  KeyLoad(K key, LoaderInvocation<K, V> invocation, boolean nested) {
    super(key);
    this.invocation = invocation;
    this.nested = nested;
  }

  /** The load whose outcome this one's caller gets. */
  KeyLoad<K, V> source() {
    return joined != null ? joined : this;
  }

  boolean isOpen() {
    return outcome == null;
  }

  Outcome<V> outcome() {
    return requireNonNull(outcome);
  }

  /** The outcome for a caller other than the one who loads. */
  Outcome<V> sharedOutcome() {
    Outcome<V> owners = outcome();
    if (owners.value() == null || !invocation.cache.copies().areMade()) {
      return owners;
    }
    V copy = invocation.cache.copies().of(value);
    return copy == null
        ? Outcome.of(Outcome.Kind.UNCOPYABLE)
        : new Outcome<>(copy, null, owners.kind(), owners.stale());
  }

  /** The wait timeout counts from the first wait, even if that caller cancels before it is up. */
  void noteWait(long since) {
    if (awaitedSince == null) {
      awaitedSince = since;
    }
  }

  private boolean isOverdue() {
    Long since = awaitedSince;
    return overdue
        || (since != null && System.nanoTime() - since >= invocation.cache.patience().timeout());
  }

  /** The listener must not throw. */
  void onEnd(Runnable listener) {
    synchronized (this) {
      Set<Runnable> all = listeners != null ? listeners : new LinkedHashSet<>();
      all.add(listener);
      listeners = all;
    }
    if (!isOpen()) {
      tellListeners();
    }
  }

  synchronized void forget(Runnable listener) {
    Set<Runnable> all = listeners;
    if (all != null) {
      all.remove(listener);
    }
  }

  void end(Outcome<V> ending) {
    outcome = ending;
    if (listeners != null) {
      tellListeners();
    }
  }

  /** Waiters hear last, so that one who retries at once finds the load gone. */
  void endUnsaved(Outcome<V> ending) {
    discard();
    end(ending);
  }

  private void tellListeners() {
    Set<Runnable> due;
    synchronized (this) {
      due = listeners;
      listeners = null;
    }
    if (due != null) {
      due.forEach(Runnable::run);
    }
  }

  /**
   * A load that was invalidated is of no use to a later caller. Nor may its own thread wait for it
   * while it is being saved, as a callback on another of its keys could try to.
   */
  @Override
  @SuppressWarnings("unchecked") // Only loads of one cache are shared.
  protected boolean canBeSharedWith(Claim<K> claim) {
    KeyLoad<K, V> later = (KeyLoad<K, V>) claim;
    // A caller who does not block could not load on its own thread, if the value proved outdated.
    return isValid()
        && !invocation.broken
        && !invocation.isFinishingOnThisThread()
        && !(later.invocation.role == LoaderInvocation.Role.ASYNC && mayBeOutdatedFor(later))
        && !(later.invocation.isInBackground() ? isToBeReplacedBy(later) : isOverdue());
  }

  /**
   * A load that seems to hang makes way for another, or the key would stay stale after its source
   * has recovered. Each one holds a thread, so past the first few the pause doubles each time.
   */
  private boolean isToBeReplacedBy(KeyLoad<K, V> later) {
    LoadContext<K, V> cache = invocation.cache;
    Object others = attachment();
    int running = others == null ? 0 : OverlappingLoads.of(others).inBackground();
    V stale = cache.memory().staleValue(key());
    Ttl usual = cache.expiry().usualTtl();
    long lifetime = (stale == null ? usual : later.invocation.loader.ttlOf(stale, usual)).toNanos();
    long age = invocation.age();
    if (running < FEW) {
      return isOverdue() || age > Math.max(lifetime, cache.patience().staleAfter());
    }
    return age >> Math.min(running - FEW, Long.SIZE - 1) > Math.max(lifetime, SHORTEST_PAUSE);
  }

  /** Whether a tag that its value may have was invalidated before the other claim was taken. */
  boolean mayBeOutdatedFor(Claim<K> later) {
    return missedTagInvalidationsOf(later)
        && (invocation.loader.source().tagged() || invocation.cache.tagger().tagsEveryEntry());
  }

  @Override
  public void apply(PendingWrites pending) {
    Write<K, V> write =
        replaces == null ? Write.fill(this, value, ttl) : Write.replace(this, replaces, value, ttl);
    invocation.cache.tiers().write(write, pending);
  }

  @Override
  public void discard() {
    invocation.cache.tiers().release(this);
  }
}
