package io.expiringcache.benchmarks;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.TreeSet;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.tukaani.xz.XZInputStream;

/** A sequence of requests, and the cache sizes to replay it at. */
final class Trace {
  /** The sizes at which these public traces are usually compared. */
  private static final Map<String, List<Integer>> USUAL_SIZES =
      Map.of(
          "web07",
          List.of(300, 3000),
          "orm-busy",
          List.of(625, 5000),
          "oltp",
          List.of(1000, 10_000),
          "multi2",
          List.of(600, 1800),
          "gli",
          List.of(500, 1000),
          "w106",
          List.of(2000, 20_000),
          "loop",
          List.of(250, 750));

  final String name;
  final long[] keys;

  private Trace(String name, long[] keys) {
    this.name = name;
    this.keys = keys;
  }

  /** The folder's traces, or without a folder one that is made up. */
  static List<Trace> all(Options options) throws IOException {
    if (options.traces() == null) {
      DoubleStream draws = new SplittableRandom(1).doubles(options.quick() ? 50_000 : 1_000_000);
      return List.of(
          new Trace(
              "synthetic skew", draws.mapToLong(draw -> (long) Math.pow(100_000, draw)).toArray()));
    }
    List<Trace> traces = new ArrayList<>();
    try (Stream<Path> files = Files.list(options.traces())) {
      for (Path file :
          files
              .filter(each -> each.toString().matches(".*\\.(trace|bin)(\\.gz|\\.xz)?"))
              .sorted()
              .toList()) {
        traces.add(read(file));
      }
    }
    if (traces.isEmpty()) {
      throw new IOException(
          options.traces() + " has no file named *.trace or *.bin, plain, .gz or .xz");
    }
    return traces;
  }

  /** Reads text with one number on each line, or else big-endian 32-bit keys. */
  static Trace read(Path file) throws IOException {
    String fileName = file.getFileName().toString();
    byte[] bytes;
    try (InputStream raw = new java.io.BufferedInputStream(Files.newInputStream(file))) {
      bytes =
          (fileName.endsWith(".gz")
                  ? new GZIPInputStream(raw)
                  : fileName.endsWith(".xz") ? new XZInputStream(raw) : raw)
              .readAllBytes();
    }
    String text = new String(bytes, StandardCharsets.UTF_8).replace("\uFEFF", "");
    long[] keys;
    if (text.chars().allMatch(c -> c >= ' ' || Character.isWhitespace(c))) {
      try {
        keys =
            text.lines()
                .map(String::strip)
                .filter(line -> !line.isEmpty() && !line.equals("*"))
                .mapToLong(Long::parseLong)
                .toArray();
      } catch (NumberFormatException e) {
        throw new IOException(file + " has a line that is not a number: " + e.getMessage(), e);
      }
    } else if (bytes.length % Integer.BYTES == 0) {
      ByteBuffer buffer = ByteBuffer.wrap(bytes);
      keys = LongStream.generate(buffer::getInt).limit(bytes.length / Integer.BYTES).toArray();
    } else {
      throw new IOException(file + " is neither text nor a whole number of 32-bit keys");
    }
    return new Trace(fileName.substring(0, fileName.indexOf('.')), keys);
  }

  /** For a trace without usual sizes, 2% and 20% of its distinct keys. */
  List<Integer> sizes() {
    List<Integer> usual = USUAL_SIZES.get(name);
    if (usual != null) {
      return usual;
    }
    int distinct = (int) LongStream.of(keys).distinct().count();
    return List.of(Math.max(1, distinct / 50), Math.max(1, distinct / 5));
  }

  /** Belady's hit ratio in per cent: drop whichever key is needed last, even the new one. */
  double optimum(int size) {
    int[] nextUse = new int[keys.length];
    Map<Long, Integer> seenAt = new HashMap<>();
    for (int i = keys.length - 1; i >= 0; i--) {
      nextUse[i] = Objects.requireNonNullElse(seenAt.put(keys[i], i), -1);
    }
    // A cached key is known by the position of its next use.
    TreeSet<Integer> cached = new TreeSet<>();
    long hits = 0;
    for (int i = 0; i < keys.length; i++) {
      if (cached.remove(i)) {
        hits++;
      }
      if (nextUse[i] >= 0 && cached.add(nextUse[i]) && cached.size() > size) {
        cached.pollLast();
      }
    }
    return 100.0 * hits / keys.length;
  }
}
