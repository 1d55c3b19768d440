package io.expiringcache.stores;

import static org.assertj.core.api.Assertions.assertThat;

import io.expiringcache.CacheBuilder;
import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import io.expiringcache.stores.internal.disk.DiskFile;
import java.io.IOException;
import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A cache of two entries in memory, over a real file. */
abstract class DiskFixture {
  @TempDir Path folder;
  ManualTicker ticker;
  DiskStore store;
  ExpiringCache<Object, Object> cache;
  long maxBytes = 1 << 30;
  JsonCodec codec = Samples.CODEC;

  void restart(UnaryOperator<CacheBuilder<Object, Object>> settings) {
    stop();
    ticker = new ManualTicker();
    store = DiskStore.open(folder, maxBytes, codec);
    cache =
        settings
            .apply(ExpiringCache.builder().name("a").maxEntries(2).ticker(ticker).store(store))
            .build();
  }

  void restart() {
    restart(builder -> builder);
  }

  @AfterEach
  void stop() {
    if (store != null) {
      store.close();
    }
  }

  Connection connect() throws SQLException {
    return DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("cache.db"));
  }

  void execute(String sql) throws SQLException {
    try (Connection connection = connect()) {
      connection.createStatement().execute(sql);
    }
  }

  int rows() throws SQLException {
    try (Connection connection = connect()) {
      return connection.createStatement().executeQuery("SELECT count(*) FROM entries").getInt(1);
    }
  }

  /** Cleared rows are deleted by the store's own thread. */
  void awaitRows(int expected) throws SQLException {
    long deadline = System.nanoTime() + 30_000_000_000L;
    while (rows() > expected && System.nanoTime() < deadline) {
      Thread.yield();
    }
    assertThat(rows()).isEqualTo(expected);
  }

  /** While a test holds this, the store's own threads do nothing. */
  ReentrantLock lockOfTheFile() throws ReflectiveOperationException {
    Field disk = DiskStore.class.getDeclaredField("disk");
    Field lock = DiskFile.class.getDeclaredField("lock");
    AccessibleObject.setAccessible(new Field[] {disk, lock}, true);
    return (ReentrantLock) lock.get(disk.get(store));
  }

  List<String> files() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> file.getFileName().toString()).toList();
    }
  }
}
