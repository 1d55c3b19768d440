package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.spi.Tags;

/** A change to one cache's rows. */
sealed interface Edit {
  CachePartition partition();

  /** What must happen to the file if this edit could not, so that no older value stays. */
  default Edit asRemoval() {
    return this;
  }

  default long bytes() {
    return 0;
  }

  /** Whether it may leave rows for later batches. See {@link BulkRemovals}. */
  default boolean isBulkRemoval() {
    return this instanceof RemoveByPrefix || this instanceof RemoveByTags;
  }

  /** Whether it has several statements that belong in one commit. */
  default boolean needsTransaction() {
    return isBulkRemoval() || (this instanceof Put put && !put.tags().isEmpty());
  }

  /** Saves a row. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Put(CachePartition partition, String key, long expires, byte[] record, Tags tags)
      implements Edit {
    @Override
    public Edit asRemoval() {
      return new Remove(partition, key);
    }

    @Override
    public long bytes() {
      return record.length;
    }
  }

  /** Removes a row. */
  record Remove(CachePartition partition, String key) implements Edit {}

  /** Removes the rows whose keys start with these parts, of which there is at least one. */
  record RemoveByPrefix(CachePartition partition, String prefix) implements Edit {}

  /** Removes the rows that have one of the tags. */
  record RemoveByTags(CachePartition partition, Tags tags) implements Edit {
    @Override
    public long bytes() {
      return 100L * tags.ids().size();
    }
  }

  /** Puts all rows out of reach. See {@link CacheIds}. */
  record Clear(CachePartition partition) implements Edit {}
}
