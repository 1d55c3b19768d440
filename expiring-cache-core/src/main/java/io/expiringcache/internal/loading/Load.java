package io.expiringcache.internal.loading;

import io.expiringcache.internal.memory.Claim;
import io.expiringcache.internal.support.PinnedKey;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;

/** The loading of one key, which any number of callers may wait for. */
final class Load<K, V> {
  final Claim<K> claim;
  final PinnedKey<K> place;
  final Run run;
  final CompletableFuture<Outcome<V>> outcome = new CompletableFuture<>();

  Load(Claim<K> claim, Run run) {
    this.claim = claim;
    this.place = new PinnedKey<>(claim.key());
    this.run = run;
  }

  K key() {
    return claim.key();
  }

  /**
   * A load that was invalidated is of no use to a later caller. Nor may its own thread wait for it
   * while it is being saved, as a callback on another of its keys could try to.
   */
  boolean canBeJoined() {
    return claim.isValid() && !run.broken && !run.isSavingOnThisThread();
  }

  static <V> Outcome<V> await(CompletableFuture<Outcome<V>> outcome) {
    try {
      return outcome.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      CancellationException cancelled =
          new CancellationException("Interrupted while waiting for a load");
      cancelled.initCause(e);
      throw cancelled;
    } catch (ExecutionException e) {
      throw new IllegalStateException("An outcome is never exceptional", e);
    }
  }
}
