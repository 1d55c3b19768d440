package io.expiringcache.benchmarks;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The command line.
 *
 * @param quick runs too briefly to measure anything, to show that the benchmarks work
 * @param rounds how many JVMs measure each speed
 */
record Options(
    List<String> sections, @Nullable Path traces, @Nullable Path chart, boolean quick, int rounds) {

  Options once() {
    return new Options(sections, traces, chart, quick, 1);
  }

  /** For a difference that is no larger than the noise. */
  Options twice() {
    return new Options(sections, traces, chart, quick, 2 * rounds);
  }

  static Options parse(String[] args, Set<String> known) {
    String usage =
        "Usage: benchmarks/run [--traces FOLDER] [--chart FILE.svg] [--rounds N] [--quick] "
            + known;
    List<String> sections = new ArrayList<>();
    Map<String, String> values = new HashMap<>();
    boolean quick = false;
    for (int i = 0; i < args.length; i++) {
      if (known.contains(args[i])) {
        sections.add(args[i]);
      } else if (args[i].equals("--quick")) {
        quick = true;
      } else if (args[i].matches("--(traces|chart|rounds)") && i + 1 < args.length) {
        values.put(args[i], args[++i]);
      } else {
        throw new IllegalArgumentException(
            args[i].equals("--help") ? usage : "Cannot use " + args[i] + ". " + usage);
      }
    }
    Path traces = Optional.ofNullable(values.get("--traces")).map(Path::of).orElse(null);
    if (traces != null && !Files.isDirectory(traces)) {
      throw new IllegalArgumentException("There is no folder " + traces);
    }
    String rounds = values.getOrDefault("--rounds", quick ? "1" : "3");
    if (!rounds.matches("[1-9]\\d?")) {
      throw new IllegalArgumentException("--rounds takes a number from 1 to 99, not " + rounds);
    }
    return new Options(
        sections.isEmpty() ? List.copyOf(known) : sections,
        traces,
        Optional.ofNullable(values.get("--chart")).map(Path::of).orElse(null),
        quick,
        Integer.parseInt(rounds));
  }
}
