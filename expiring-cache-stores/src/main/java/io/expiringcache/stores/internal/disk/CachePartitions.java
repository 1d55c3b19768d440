package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** The caches that are attached to a file. Guarded by the {@link DiskFile}'s lock. */
final class CachePartitions {
  private final Map<String, CachePartition> byName = new HashMap<>();

  boolean has(String name) {
    return byName.containsKey(name);
  }

  Collection<CachePartition> all() {
    return byName.values();
  }

  void add(CachePartition partition) {
    byName.put(partition.name, partition);
  }

  void remove(CachePartition partition) {
    byName.remove(partition.name, partition);
  }

  void register(Database db, CachePartition partition, boolean timeIsRunning) throws SQLException {
    SpaceReclaimer.makeFor(db, () -> db.register(partition, timeIsRunning), all());
    partition.registeredIn = db;
  }

  /**
   * A closed cache may still be used, so it needs its row again if the file is new or has forgotten
   * it.
   */
  void registerAgain(Database db, Stream<CachePartition> used) throws SQLException {
    for (CachePartition partition : used.filter(each -> each != CachePartition.EVERY).toList()) {
      if (partition.registeredIn != db || !db.hasCache(partition.name)) {
        register(db, partition, true);
      }
    }
  }
}
