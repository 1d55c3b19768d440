package io.expiringcache.stores.internal.codec.serial;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableListMultimap;
import io.expiringcache.stores.internal.codec.Substitute;
import io.expiringcache.stores.internal.codec.bytes.LimitedBytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.data.domain.PageImpl;

/** The records are read in another JVM, which has a small heap and exits if that runs out. */
class StreamLimitsTest {
  @TempDir Path folder;

  static final class Reader {
    public static void main(String[] files) throws IOException {
      for (String file : files) {
        byte[] record = Files.readAllBytes(Path.of(file));
        String outcome = "read";
        try {
          Forgery.read(record);
        } catch (RuntimeException e) {
          outcome =
              (e.getCause() == null ? e : e.getCause())
                  + " "
                  + Optional.ofNullable(e.getCause()).map(Throwable::getCause);
        }
        System.out.println(Path.of(file).getFileName() + ": " + outcome);
      }
    }
  }

  private List<String> outcomes(Map<String, byte[]> records, String option) throws Exception {
    List<String> command =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx96m",
                "-XX:TieredStopAtLevel=1",
                option,
                "-cp",
                System.getProperty("java.class.path"),
                Reader.class.getName()));
    for (Map.Entry<String, byte[]> record : records.entrySet()) {
      command.add(Files.write(folder.resolve(record.getKey()), record.getValue()).toString());
    }
    Path output = folder.resolve("output");
    Process child = new ProcessBuilder(command).redirectOutput(output.toFile()).start();
    try {
      boolean finished = child.waitFor(30, TimeUnit.SECONDS);
      assertThat(finished).as("finished after %s", Files.readString(output)).isTrue();
    } finally {
      child.destroyForcibly();
    }
    assertThat(Files.readAllLines(output)).hasSize(records.size());
    return Files.readAllLines(output);
  }

  /** Each level holds both sets of the next. They are filled afterwards, so nothing is hashed. */
  private static Set<Object> nestedSets(int levels) {
    Set<Object> root = new HashSet<>();
    List<Set<Object>> parents = List.of(root);
    for (int i = 0; i < levels; i++) {
      List<Set<Object>> children = List.of(new HashSet<>(Set.of("a")), new HashSet<>());
      parents.forEach(parent -> parent.addAll(children));
      parents = children;
    }
    return root;
  }

  private static Object nested(int levels, UnaryOperator<Object> wrap) {
    Object value = 1;
    for (int i = 0; i < levels; i++) {
      value = wrap.apply(value);
    }
    return value;
  }

  private static Object inASet(Object value) {
    return new Substitute.Adapted("HashSet", List.of(value));
  }

  /** Each is cheap enough alone, and {@code Set.of} hashes them all once they are read. */
  private static Set<Object> manyCostlyMembers() {
    List<Object> shared = new ArrayList<>();
    Set<Object> members =
        Set.copyOf(IntStream.range(0, 20_000).mapToObj(i -> List.of(i, shared)).toList());
    shared.add(nested(19, inner -> List.of(inner, inner)));
    return members;
  }

  /** Makes the container of 0x0123 members claim two billion. */
  private static byte[] overstated(Object value) {
    return Forgery.replace(Forgery.of(value), "\0\0\1\u0023", "\u007f\0\0\0");
  }

  @Test
  void aRecordPastALimitIsAQuickMiss() throws Exception {
    List<Integer> members = IntStream.range(1000, 1000 + 0x123).boxed().toList();
    Map<String, byte[]> records = new LinkedHashMap<>();
    records.put(
        "depth", Forgery.of(nested(StreamLimits.MAX_DEPTH + 1, inner -> new Object[] {inner})));
    records.put(
        "references",
        Forgery.of(Collections.nCopies(StreamLimits.MAX_REFERENCES + 1, "a").toArray()));
    records.put("array", overstated(new long[0x123]));
    records.put("list", overstated(new ArrayList<>(members)));
    records.put("set", overstated(new HashSet<>(members)));
    records.put("copies", Forgery.of(inASet(Collections.nCopies(Integer.MAX_VALUE, 1))));
    records.put("bytes", Forgery.of(new byte[LimitedBytes.MAX_BYTES + 1000]));
    records.put("sets", Forgery.of(nestedSets(100)));
    records.put("lists", Forgery.of(inASet(nested(60, inner -> List.of(inner, inner)))));
    records.put("pairs", Forgery.of(inASet(nested(60, inner -> new kotlin.Pair<>(inner, inner)))));
    records.put("entries", Forgery.of(inASet(nested(60, inner -> Map.entry(inner, inner)))));
    records.put(
        "tables",
        Forgery.of(
            inASet(nested(25, inner -> ImmutableListMultimap.of(1, inner, 2, inner, 3, inner)))));
    records.put("members", Forgery.of(manyCostlyMembers()));
    assertThat(outcomes(records, "-XX:+ExitOnOutOfMemoryError"))
        .allMatch(line -> line.matches(".*(past a limit on|too large).*"));
  }

  @Test
  void aFilterForTheWholeJvmStillApplies() throws Exception {
    Map<String, byte[]> records =
        Map.of("long", Forgery.of(new AtomicLong()), "int", Forgery.of(new AtomicInteger()));
    assertThat(outcomes(records, "-Djdk.serialFilter=!" + AtomicLong.class.getName()))
        .contains("int: read")
        .anyMatch(line -> line.matches("long: .*REJECTED.*"));
  }

  @Test
  void aLargeValueWithinTheLimitsIsRead() {
    Object value =
        new PageImpl<>(IntStream.range(0, 10_000).mapToObj(i -> Map.of("id", i)).toList());
    assertThat(Forgery.read(Forgery.of(value))).isEqualTo(value);
  }
}
