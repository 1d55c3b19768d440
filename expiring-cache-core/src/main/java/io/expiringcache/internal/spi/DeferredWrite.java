package io.expiringcache.internal.spi;

/** A value that is to be saved later, unless its key is invalidated first. It ends in one call. */
public interface DeferredWrite {
  void apply(PendingWrites pending);

  void discard();
}
