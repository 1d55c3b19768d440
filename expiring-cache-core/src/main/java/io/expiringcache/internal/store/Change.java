package io.expiringcache.internal.store;

/** A change to a store, encoded and ready. One that is never enqueued has no effect. */
@FunctionalInterface
public interface Change {
  Change NONE = () -> Reply.of(true);

  /**
   * Fixes its place among the store's changes. It is called under the cache's write lock, so that
   * memory and the store agree on the order, and must not block.
   */
  Reply<?> enqueue();
}
