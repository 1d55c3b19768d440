package io.expiringcache.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A Markdown table, printed row by row as results arrive. */
final class Report implements AutoCloseable {

  Report(String title, Object... columns) {
    System.out.println("### " + title + "\n");
    row(columns);
    System.out.println("|---".repeat((int) cells(columns).count()) + "|");
  }

  /** A list stands for its members. */
  void row(Object... cells) {
    System.out.println(
        cells(cells).map(Report::format).collect(Collectors.joining(" | ", "| ", " |")));
  }

  private static Stream<?> cells(Object... cells) {
    return Stream.of(cells)
        .flatMap(cell -> cell instanceof List<?> list ? list.stream() : Stream.of(cell));
  }

  static String format(Object cell) {
    if (cell instanceof Double number) {
      return String.format(Locale.ROOT, number >= 1000 ? "%,.0f" : "%.2f", number);
    }
    return cell.toString();
  }

  static double median(List<Double> values) {
    List<Double> sorted = values.stream().sorted().toList();
    return (sorted.get((sorted.size() - 1) / 2) + sorted.get(sorted.size() / 2)) / 2;
  }

  @Override
  public void close() {
    System.out.println();
  }
}
