package io.expiringcache.stores.internal.disk;

/** A change to one cache's rows. */
sealed interface Edit {
  Shelf shelf();

  /** What must happen to the file if this edit could not, so that no older value stays. */
  default Edit asRemoval() {
    return this;
  }

  default long bytes() {
    return 0;
  }

  /** Saves a row. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Put(Shelf shelf, String key, long expires, byte[] record) implements Edit {
    @Override
    public Edit asRemoval() {
      return new Remove(shelf, key);
    }

    @Override
    public long bytes() {
      return record.length;
    }
  }

  /** Removes a row. */
  record Remove(Shelf shelf, String key) implements Edit {}

  /** Removes the rows whose keys start so; with an empty prefix, all. */
  record RemoveByPrefix(Shelf shelf, String prefix) implements Edit {}
}
