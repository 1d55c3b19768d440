package io.expiringcache.stores.internal.disk;

import io.expiringcache.internal.support.Failures;
import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.FileSystemException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The store's files, locked to this process.
 *
 * <p>The lock file's one byte is a {@link Mark}. It is overwritten in place, which works on a disk
 * that is too full for anything else.
 */
final class Folder {
  /** Closing any handle to a file drops the process's lock on it, so a second open must not try. */
  private static final Set<Path> OPEN = ConcurrentHashMap.newKeySet();

  /** The log is first: left behind, it would be replayed into the next database. */
  private static final List<String> SUFFIXES = List.of("-wal", "-shm", "");

  private static final int FOR_A_GROUP = 02020;

  private static final String DAMAGED = "cache.db.damaged-";

  /** What is known of the database. */
  enum Mark {
    IN_STEP('0'),

    /** It has missed a change. */
    BEHIND('1'),

    /**
     * It is in step, and no file holds an unencrypted value. Earlier releases replace this mark
     * when they open the folder, which they would not do with one inside the database.
     */
    ENCRYPTED('2');

    private final char digit;

    Mark(char digit) {
      this.digit = digit;
    }
  }

  final Path path;
  final Path database;

  /** See {@link Compaction}. */
  private final Path copy;

  /** Not a channel, which an interrupt would close. */
  private final RandomAccessFile lockFile;

  Folder(Path given) {
    try {
      path = Files.createDirectories(given, ownerOnly("rwx------")).toRealPath();
    } catch (IOException e) {
      throw unusable(given, e);
    }
    database = path.resolve("cache.db");
    copy = path.resolve("cache.db.copy");
    if (!OPEN.add(path)) {
      throw inUse("another store in this process");
    }
    try {
      lockFile = lock(createPrivately(path.resolve("cache.lock")));
    } catch (IOException | RuntimeException e) {
      OPEN.remove(path);
      throw e instanceof IllegalStateException clear ? clear : unusable(given, e);
    }
  }

  private RandomAccessFile lock(Path file) throws IOException {
    RandomAccessFile opened = new RandomAccessFile(file.toFile(), "rwd");
    try {
      if (opened.getChannel().tryLock() == null) {
        throw inUse(
            "another process. If this one is to replace it, see \"Rolling updates\" in Expiring"
                + " Cache's docs/disk.md");
      }
      return opened;
    } catch (IOException | RuntimeException e) {
      opened.close();
      throw e instanceof OverlappingFileLockException
          ? inUse("another store in this process")
          : Failures.<IOException>rethrow(e);
    }
  }

  private IllegalStateException inUse(String byWhom) {
    return new IllegalStateException("The cache folder " + path + " is in use by " + byWhom);
  }

  private static IllegalStateException unusable(Path path, Exception cause) {
    return new IllegalStateException(
        "The cache folder " + path + " cannot be written (" + cause + ")", cause);
  }

  private static FileAttribute<?>[] ownerOnly(String permissions) {
    return FileSystems.getDefault().supportedFileAttributeViews().contains("posix")
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(permissions))
        }
        : new FileAttribute<?>[0];
  }

  /** SQLite gives its other files the permissions of the database. */
  Path createPrivately(Path file) throws IOException {
    FileAttribute<?>[] ownerOnly = ownerOnly("rw-------");
    if (!Files.exists(file)) {
      Files.createFile(file, ownerOnly);
    } else if (ownerOnly.length > 0 && Files.isRegularFile(file)) {
      restrict(file);
    }
    return file;
  }

  /** Only takes permissions away, and leaves the group's where the folder is meant for a group. */
  private void restrict(Path file) throws IOException {
    Set<PosixFilePermission> permissions = new HashSet<>(Files.getPosixFilePermissions(file));
    String most = isForAGroup() ? "rw-rw----" : "rw-------";
    try {
      if (permissions.retainAll(PosixFilePermissions.fromString(most))) {
        Files.setPosixFilePermissions(file, permissions);
      }
    } catch (FileSystemException e) {
      // Only the owner may do this, and on some volumes nobody. The file can still be used.
    }
  }

  /** Set-group-id and writable by the group, as Kubernetes makes a volume for its fsGroup. */
  private boolean isForAGroup() throws IOException {
    return path.getFileSystem().supportedFileAttributeViews().contains("unix")
        && ((int) Files.getAttribute(path, "unix:mode") & FOR_A_GROUP) == FOR_A_GROUP;
  }

  Path createCopy() throws IOException {
    createPrivately(copy);
    if (isForAGroup()) {
      Files.setPosixFilePermissions(copy, Files.getPosixFilePermissions(database));
    }
    return copy;
  }

  /** The database must be closed. */
  void replaceDatabaseWithCopy() throws IOException {
    if (Files.exists(Path.of(database + "-wal"))) {
      // The log would be replayed into the copy.
      throw new IOException("another program has it open");
    }
    try (RandomAccessFile written = new RandomAccessFile(copy.toFile(), "rw")) {
      written.getFD().sync();
    }
    Files.move(copy, database, StandardCopyOption.ATOMIC_MOVE);
  }

  void deleteCopy() throws IOException {
    Files.deleteIfExists(Path.of(copy + "-journal"));
    Files.deleteIfExists(copy);
  }

  /** Returns the database's new name. */
  Path setAside() throws IOException {
    Path aside = path.resolve(DAMAGED + System.currentTimeMillis());
    for (String suffix : SUFFIXES) {
      Path file = Path.of(database + suffix);
      if (Files.exists(file)) {
        Files.move(file, Path.of(aside + suffix));
      }
    }
    return aside;
  }

  void deleteSetAside() throws IOException {
    try (DirectoryStream<Path> files = Files.newDirectoryStream(path, DAMAGED + "[0-9]*")) {
      for (Path file : files) {
        Files.deleteIfExists(file);
      }
    }
  }

  void deleteDatabase() throws IOException {
    for (String suffix : SUFFIXES) {
      Files.deleteIfExists(Path.of(database + suffix));
    }
  }

  /** The bytes that the database has, and those that are free beside it. */
  long usableBytes() {
    long own = SUFFIXES.stream().mapToLong(suffix -> new File(database + suffix).length()).sum();
    return own + Math.min(freeBytes(path.toFile()), Long.MAX_VALUE - own);
  }

  static boolean isFull(Path onVolume) {
    return freeBytes(onVolume.toFile()) < DiskFile.MIN_BYTES;
  }

  /** Without limit on a file system that does not say. */
  static long freeBytes(File volume) {
    return volume.getTotalSpace() == 0 ? Long.MAX_VALUE : volume.getUsableSpace();
  }

  /** SQLite keeps no lock on the log itself, so opening and closing it here is safe. */
  void syncLog() {
    try (FileChannel log = FileChannel.open(Path.of(database + "-wal"), StandardOpenOption.WRITE)) {
      log.force(false);
    } catch (IOException e) {
      // Only a head start: the checkpoint syncs again, and reports what is wrong.
    }
  }

  Mark mark() throws IOException {
    lockFile.seek(0);
    int digit = lockFile.read();
    return Stream.of(Mark.values())
        .filter(each -> each.digit == digit)
        .findAny()
        .orElse(Mark.IN_STEP);
  }

  void mark(Mark mark) throws IOException {
    lockFile.seek(0);
    lockFile.write(mark.digit);
  }

  void close() throws IOException {
    try {
      lockFile.close();
    } finally {
      OPEN.remove(path);
    }
  }
}
