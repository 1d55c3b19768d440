package io.expiringcache.stores.internal.disk;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;

/** A database's header, read directly: merely opening the file can make SQLite write to it. */
final class FileHeader {
  private static final int WRITE_VERSION_AT = 18;
  private static final int SCHEMA_FORMAT_AT = 44;
  private static final int USER_VERSION_AT = 60;
  private static final int LENGTH = USER_VERSION_AT + Integer.BYTES;

  private FileHeader() {}

  /** Throws if the file must not be opened. What is no database at all is left to SQLite. */
  static void check(Path file) throws IOException, SQLException {
    byte[] bytes = read(file);
    if (bytes.length < LENGTH
        || !new String(bytes, StandardCharsets.ISO_8859_1).startsWith("SQLite format 3")) {
      return;
    }
    ByteBuffer header = ByteBuffer.wrap(bytes);
    int format = header.getInt(USER_VERSION_AT);
    if (format > Schema.FORMAT) {
      throw new IOException(
          "The cache file has format "
              + format
              + ", which is newer than this release's, and is left untouched");
    }
    // SQLite takes these for a later SQLite's, and would fail for good without calling it damage.
    if (Byte.toUnsignedInt(header.get(WRITE_VERSION_AT)) > 2
        || Integer.toUnsignedLong(header.getInt(SCHEMA_FORMAT_AT)) > 4) {
      throw Sql.damage("The file's header is damaged");
    }
  }

  private static byte[] read(Path file) throws IOException {
    if (!Files.isRegularFile(file)) {
      return new byte[0];
    }
    try (InputStream in = new FileInputStream(file.toFile())) {
      return in.readNBytes(LENGTH);
    }
  }
}
