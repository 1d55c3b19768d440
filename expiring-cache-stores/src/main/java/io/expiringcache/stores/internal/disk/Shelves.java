package io.expiringcache.stores.internal.disk;

import java.sql.SQLException;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

/** The caches that are attached to a file. Guarded by the {@link Disk}'s lock. */
final class Shelves {
  private final Map<String, Shelf> byName = new HashMap<>();

  boolean has(String name) {
    return byName.containsKey(name);
  }

  Collection<Shelf> all() {
    return byName.values();
  }

  void add(Shelf shelf) {
    byName.put(shelf.name, shelf);
  }

  void remove(Shelf shelf) {
    byName.remove(shelf.name, shelf);
  }

  void register(Database db, Shelf shelf, boolean timeIsRunning) throws SQLException {
    Room.makeFor(db, () -> db.register(shelf, timeIsRunning), all());
    shelf.registeredIn = db;
  }

  /** A closed cache may still be used, and in another file its id may be another cache's. */
  void registerAgain(Database db, Stream<Shelf> used) throws SQLException {
    for (Shelf shelf : used.toList()) {
      if (shelf.registeredIn != db) {
        register(db, shelf, true);
      }
    }
  }
}
