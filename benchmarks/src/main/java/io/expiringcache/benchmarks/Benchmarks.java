package io.expiringcache.benchmarks;

import static java.util.Objects.requireNonNull;

import java.util.LinkedHashMap;
import java.util.Map;

/** Runs the chosen sections, and prints their tables as Markdown. */
public final class Benchmarks {
  private static final Map<String, Section> SECTIONS = new LinkedHashMap<>();

  static {
    SECTIONS.put("hit-ratio", HitRatios::report);
    SECTIONS.put("small-caches", HitRatios::reportSmall);
    SECTIONS.put("budget", BudgetSpeed::report);
    SECTIONS.put("memory", Footprint::report);
    SECTIONS.put("speed", Speed::report);
    SECTIONS.put("annotations", Annotations::report);
    SECTIONS.put("tags", TagSpeed::report);
    SECTIONS.put("scale", Scale::report);
    SECTIONS.put("disk", DiskSpeed::report);
    SECTIONS.put("redis", RedisSpeed::report);
    SECTIONS.put("values", ValueSpeed::report);
    SECTIONS.put("advice", AdviceAccuracy::report);
  }

  private Benchmarks() {}

  public static void main(String[] args) throws Exception {
    Options options;
    try {
      options = Options.parse(args, SECTIONS.keySet());
    } catch (IllegalArgumentException e) {
      System.err.println(e.getMessage());
      System.exit(2);
      return;
    }
    System.out.printf(
        "Java %s on %s, %d cores%n%n",
        Runtime.version(),
        System.getProperty("os.arch"),
        Runtime.getRuntime().availableProcessors());
    for (String name : options.sections()) {
      requireNonNull(SECTIONS.get(name)).report(options);
    }
  }

  private interface Section {
    void report(Options options) throws Exception;
  }
}
