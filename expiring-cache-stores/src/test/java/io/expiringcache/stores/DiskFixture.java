package io.expiringcache.stores;

import io.expiringcache.CacheBuilder;
import io.expiringcache.ExpiringCache;
import io.expiringcache.ManualTicker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.List;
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

  List<String> files() throws IOException {
    try (Stream<Path> files = Files.list(folder)) {
      return files.map(file -> file.getFileName().toString()).toList();
    }
  }
}
