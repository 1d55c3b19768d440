package io.expiringcache.stores.internal.disk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.expiringcache.ExpiringCache;
import io.expiringcache.stores.DiskStore;
import io.expiringcache.stores.JsonCodec;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the store in a child JVM under a container's restrictions. Mounts are made in a namespace of
 * the child's own. A test that needs root for that, or for another user's files, skips without it.
 */
class ContainerTest {
  /** Too many for SQLite to sort in its cache. */
  private static final int MANY_ROWS = 250_000;

  private static final long MAX_BYTES = 1 << 20;
  private static final String WORKS = "found=saved problem=none";

  @TempDir Path parent;
  private Path folder;
  private Path temporary;

  /** The child: reads what the parent saved, saves an entry, and prints how that went. */
  public static void main(String[] args) throws SQLException {
    Path folder = Path.of(args[0]);
    if (Boolean.getBoolean("many")) {
      Database db = new Database(folder.resolve("cache.db"), new SizeLimit(1 << 30, () -> 1 << 30));
      CachePartition many = new CachePartition("many", "", () -> {});
      System.out.println("keys=" + db.newestKeys(many, MANY_ROWS).size());
      db.forget("many");
      db.close();
    }
    try (DiskStore store = open(folder)) {
      var cache = ExpiringCache.builder().name("a").store(store).build();
      cache.put("child", "saved");
      System.out.println(
          "found=" + cache.get("parent") + " problem=" + store.problem().orElse("none"));
      System.out.println("property=" + System.getProperty("org.sqlite.tmpdir"));
    }
  }

  private static DiskStore open(Path folder) {
    return DiskStore.open(folder, MAX_BYTES, JsonCodec.builder().build());
  }

  @BeforeEach
  void saveAnEntry() throws IOException {
    folder = parent.resolve("cache");
    temporary = Files.createDirectory(parent.resolve("temporary"));
    try (DiskStore store = open(folder)) {
      ExpiringCache.builder().name("a").store(store).build().put("parent", "saved");
    }
  }

  /** The script sees the store's folder as $CACHE, and an empty one as $TEMPORARY. */
  private Process start(List<String> command) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().put("CACHE", folder.toString());
    builder.environment().put("TEMPORARY", temporary.toString());
    builder.environment().keySet().removeAll(List.of("TMPDIR", "SQLITE_TMPDIR"));
    return builder.directory(temporary.toFile()).start();
  }

  private void assumeRuns(String script, String need) throws InterruptedException {
    boolean runs;
    try {
      runs = start(List.of("sh", "-c", script)).waitFor() == 0;
    } catch (IOException noShell) {
      runs = false;
    }
    assumeTrue(runs, "Needs " + need);
  }

  private List<String> afterMounting(String script) throws InterruptedException {
    assumeRuns("unshare -m mount -t tmpfs tmpfs \"$TEMPORARY\"", "root, to mount a folder");
    return List.of("unshare", "-m", "sh", "-ec", script + "\nexec \"$@\"", "sh");
  }

  private String runChild(List<String> wrapper, String... options) throws Exception {
    List<String> command = new ArrayList<>(wrapper);
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(List.of("-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-XX:+UseSerialGC"));
    command.addAll(List.of(options));
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), getClass().getName()));
    command.add(folder.toString());
    Process child = start(command);
    try {
      return new String(child.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    } finally {
      child.destroyForcibly().waitFor();
    }
  }

  private void assertTheChildSavedAndLeftNothingElse() {
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("cache.db", "cache.lock");
    try (DiskStore store = open(folder)) {
      assertThat(ExpiringCache.builder().name("a").store(store).build().get("child"))
          .isEqualTo("saved");
    }
  }

  @Test
  void worksWithoutTheFolderThatTheDriverIsToldToUse() throws Exception {
    Path leftByAKill = Files.createDirectory(folder.resolve("cache.native-1"));
    Files.createFile(leftByAKill.resolve("libsqlitejdbc.so"));
    Path missing = parent.resolve("missing");

    assertThat(runChild(List.of(), "-Dorg.sqlite.tmpdir=" + missing))
        .contains(WORKS, "property=" + missing)
        .doesNotContain("Exception");
    assertTheChildSavedAndLeftNothingElse();
  }

  @Test
  void worksWithATemporaryFolderThatIsNoexec() throws Exception {
    var wrapper = afterMounting("mount -t tmpfs -o noexec tmpfs \"$TEMPORARY\"");
    assertThat(runChild(wrapper, "-Djava.io.tmpdir=" + temporary))
        .contains(WORKS, "property=null")
        .doesNotContain("UnsatisfiedLinkError");
    assertTheChildSavedAndLeftNothingElse();
  }

  @Test
  void preloadsAndShrinksWhereEveryTemporaryFolderIsReadOnly() throws Exception {
    var wrapper =
        afterMounting(
            """
            mount --bind "$CACHE" "$CACHE"
            for each in "$TEMPORARY" /tmp /var/tmp /usr/tmp; do
              if [ -d "$each" ]; then
                mount --rbind "$each" "$each"
                mount -o remount,bind,ro "$each"
              fi
            done
            cd "$TEMPORARY"
            """);
    try (Connection connection = SqliteDriver.connect(folder.resolve("cache.db"))) {
      connection
          .createStatement()
          .executeUpdate(
              """
              INSERT INTO caches VALUES (9, 'many', '', 0, 0);
              WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT %d)
              INSERT INTO entries SELECT NULL, 9, 1000000 + i, 1 << 62, 0, '' FROM n"""
                  .formatted(MANY_ROWS));
    }

    assertThat(runChild(wrapper, "-Dmany=true")).contains("keys=" + MANY_ROWS, WORKS);
    assertThat(Files.size(folder.resolve("cache.db"))).isLessThan(MAX_BYTES);
    assertTheChildSavedAndLeftNothingElse();
  }

  @Test
  void saysWhatToSetIfNoFolderMayHoldTheLibrary() throws Exception {
    var wrapper = afterMounting("mount -t tmpfs -o noexec tmpfs \"$CACHE\"");
    assertThat(runChild(wrapper, "-Djava.io.tmpdir=" + parent.resolve("missing")))
        .containsPattern("found=null problem=.*native library.*org.sqlite.tmpdir.*noexec");
  }

  @Test
  void worksWithGroupWritableFilesOfAnotherUser() throws Exception {
    // Without its capabilities root is a user like any other, who can still read the class path.
    List<String> ordinary = List.of("setpriv", "--bounding-set=-all", "--inh-caps=-all");
    assumeRuns(
        "chown -R 65534 \"$CACHE\" && chmod -R g+rwX,o+r \"$CACHE\" && ! "
            + String.join(" ", ordinary)
            + " chmod o-r \"$CACHE\" && setpriv --version",
        "root, to give files to another user");

    assertThat(runChild(ordinary)).contains(WORKS);
    assertTheChildSavedAndLeftNothingElse();
  }

  @Test
  void aFolderThatIsMeantForAGroupKeepsTheGroupsPermissions() throws Exception {
    Path file = folder.resolve("cache.db");
    List<String> permissions = new ArrayList<>();
    for (int mode : List.of(02770, 0770)) {
      Files.setAttribute(folder, "unix:mode", mode);
      Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rw-rw-r--"));
      open(folder).close();
      permissions.add(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)));
    }
    assertThat(permissions).containsExactly("rw-rw----", "rw-------");
  }
}
