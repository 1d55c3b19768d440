package io.expiringcache.internal.budget;

import org.jspecify.annotations.Nullable;

/**
 * The space that one write has gathered so far. Nobody else can take it, so a large write gets
 * through however many small ones run beside it. It belongs to the writing thread.
 */
public final class Reservation {
  /** The bytes of the entry that is to be written. */
  public final long weight;

  /** Bytes that count as used in the budget, and belong to no entry. */
  public long shared;

  /** The same under the cache's own limit. */
  public long own;

  /** The cache that is to evict before the write's next batch. */
  public @Nullable Account donor;

  /** The bytes of the budget that the write still lacks. */
  public long lacking;

  /** Set during a batch that the write will have to follow with another. */
  public boolean waiting;

  public Reservation(long weight) {
    this.weight = weight;
  }
}
