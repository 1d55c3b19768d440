package io.expiringcache.stores;

import io.expiringcache.CacheStore;
import io.expiringcache.internal.spi.Store;
import io.expiringcache.internal.spi.StoreContext;
import io.expiringcache.internal.spi.Tags;
import io.expiringcache.internal.support.Checks;
import io.expiringcache.stores.internal.codec.values.ValueCodec;
import io.expiringcache.stores.internal.disk.DiskCache;
import io.expiringcache.stores.internal.disk.DiskFile;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;

/**
 * Keeps entries in a SQLite file, so that caches come back warm after a restart, each entry with
 * the life it has left. It needs {@code org.xerial:sqlite-jdbc} 3.36.0 or later. Thread-safe.
 *
 * <p>A write that has returned survives the process being killed. After a power cut the last writes
 * may be missing, invalidations among them. A clear is one small write, and a thread of the store
 * deletes its rows afterwards. One process at a time can use a folder.
 */
public final class DiskStore implements CacheStore, AutoCloseable {
  private final DiskFile disk;
  private final ValueCodec values;

  private DiskStore(DiskFile disk, ValueCodec values) {
    this.disk = disk;
    this.values = values;
  }

  /**
   * Opens the store in a folder, and creates that if need be. A damaged file is set aside. With one
   * of a newer format, a failing disk or too old a driver, the store opens with a {@link #problem}
   * and keeps nothing. If the codec has a secret, values that were stored without one are erased.
   *
   * @param maxBytes about the most that the files take, at least 64 KB
   * @throws IllegalStateException if the folder is in use or cannot be written, or SQLite is
   *     missing
   */
  public static DiskStore open(Path folder, long maxBytes, JsonCodec codec) {
    Checks.that(
        maxBytes >= DiskFile.MIN_BYTES,
        "maxBytes must be at least " + DiskFile.MIN_BYTES + ", but is " + maxBytes);
    try {
      Class.forName("org.sqlite.JDBC", false, DiskStore.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new IllegalStateException(
          "The disk store needs the dependency org.xerial:sqlite-jdbc", e);
    }
    return new DiskStore(new DiskFile(folder, maxBytes, codec.values.cipher != null), codec.values);
  }

  /** Returns the names of the caches that have used this folder. */
  public Set<String> cacheNames() {
    return disk.cacheNames();
  }

  /**
   * Drops what is stored for a cache that no longer uses this store. The store misses that cache's
   * invalidations from now on, so its entries would be out of date if it used the store again.
   */
  public void forget(String cacheName) {
    disk.forget(cacheName);
  }

  @Override
  public Optional<String> problem() {
    return disk.problem();
  }

  /**
   * Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings(
      "InvalidBlockTag") // Javadoc allows it, and fails on the internal types without it.
  @Override
  public <K, V> Store<K, V> attach(StoreContext<K> cache) {
    return new DiskCache<>(disk, values, cache);
  }

  /**
   * Not supported API.
   *
   * @hidden
   */
  @SuppressWarnings("InvalidBlockTag") // As above.
  @Override
  public Store.Change removeByTags(Tags tags) {
    return disk.removeByTags(tags);
  }

  /**
   * Writes what is queued, removes what has expired, and releases the folder. Cleared rows that are
   * still in the file are deleted when it is next open.
   */
  @Override
  public void close() {
    disk.close();
  }
}
