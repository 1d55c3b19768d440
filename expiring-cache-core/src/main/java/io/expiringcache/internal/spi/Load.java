package io.expiringcache.internal.spi;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * A load of one key whose source the caller runs itself, between {@link #lookUp} and {@link
 * #complete}. An invalidation of the key since the load began wins over its value.
 */
public interface Load<V> {
  /** Looks in the store and counts the read. If that yields a value, the load has ended. */
  CompletableFuture<@Nullable V> lookUp();

  /**
   * Whether {@link #lookUp} would run the source in the background, as a stale value is at hand.
   */
  boolean wouldRunInBackground();

  /** What the source threw there. The caller then throws that instead of running it again. */
  @Nullable Throwable backgroundFailure();

  /** Saves the source's value. */
  void complete(V value);

  /**
   * Counts the source's failure, and returns the stale value that may be served instead, or null.
   * The load stays open, since a publisher can be retried.
   */
  @Nullable V recover(Throwable failure, boolean wantsStale);

  /** Gives the load up. Harmless once it has ended. */
  void close();
}
