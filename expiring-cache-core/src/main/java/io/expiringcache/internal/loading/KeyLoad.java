package io.expiringcache.internal.loading;

import io.expiringcache.Ttl;
import io.expiringcache.internal.entry.Entry;
import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.memory.Write;
import io.expiringcache.internal.spi.DeferredWrite;
import io.expiringcache.internal.spi.PendingWrites;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** The loading of one key, which any number of callers may wait for. It is its own claim. */
final class KeyLoad<K, V> extends Claim<K> implements DeferredWrite {
  final LoaderInvocation<K, V> invocation;
  final CompletableFuture<Outcome<V>> outcome = new CompletableFuture<>();

  /** See {@link Loader#isNested}. Such a load is never registered, so it is never valid. */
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

  /** Set once a caller has taken a stale value instead of waiting for it. */
  volatile boolean servedStale;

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
    return !outcome.isDone();
  }

  /**
   * A load that was invalidated is of no use to a later caller. Nor may its own thread wait for it
   * while it is being saved, as a callback on another of its keys could try to.
   */
  @Override
  protected boolean canBeSharedWith(Claim<K> later) {
    // A caller who does not block could not load on its own thread, if the value proved outdated.
    boolean mustBeCurrent = later instanceof KeyLoad<K, ?> load && !load.invocation.blocking;
    return isValid()
        && !overdue
        && !invocation.broken
        && !invocation.isSavingOnThisThread()
        && !(mustBeCurrent && mayBeOutdatedFor(later));
  }

  /** Whether a tag that its value may have was invalidated before the other claim was taken. */
  boolean mayBeOutdatedFor(Claim<K> later) {
    return missedTagInvalidationsOf(later)
        && (invocation.loader.mayTag() || invocation.cache.tagger().tagsEveryEntry());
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

  /** The outcome for a caller other than the one who loads. */
  CompletableFuture<Outcome<V>> sharedOutcome() {
    return invocation.cache.copies().areMade() ? outcome.thenApply(this::copyOf) : outcome;
  }

  private Outcome<V> copyOf(Outcome<V> owners) {
    if (owners.value() == null) {
      return owners;
    }
    V copy = invocation.cache.copies().of(value);
    if (copy == null) {
      return Outcome.uncopyable();
    }
    return new Outcome<>(copy, null, owners.kind());
  }

  /** Waiters hear last, so that one who retries at once finds the load gone. */
  void endUnsaved(Outcome<V> ending) {
    discard();
    outcome.complete(ending);
  }
}
