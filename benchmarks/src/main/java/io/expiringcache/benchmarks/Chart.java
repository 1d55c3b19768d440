package io.expiringcache.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Draws the first four columns of hit ratios as bars, with the last, the optimum, as a mark. */
final class Chart {
  private static final List<String> COLOURS = List.of("#0072b2", "#e69f00", "#009e73", "#999999");
  private static final int LEFT = 130;
  private static final int TOP = 56;
  private static final int ROW = 36;
  private static final int PER_POINT = 6;

  private final StringBuilder svg = new StringBuilder();

  private Chart() {}

  static String svg(List<String> columns, Map<String, List<Double>> rows) {
    Chart chart = new Chart();
    int bottom = TOP + ROW * rows.size();
    for (int series = 0; series <= COLOURS.size(); series++) {
      boolean optimum = series == COLOURS.size();
      chart.box(
          LEFT + 110 * series, 12, optimum ? 2 : 12, 12, optimum ? "#000" : COLOURS.get(series));
      chart.text(
          LEFT + 110 * series + 17,
          23,
          "start",
          columns.get(optimum ? columns.size() - 1 : series));
    }
    for (int percent = 0; percent <= 100; percent += 20) {
      chart.box(LEFT + PER_POINT * percent, TOP - 4, 1, bottom - TOP, "#ddd");
      chart.text(LEFT + PER_POINT * percent, TOP - 10, "middle", percent + "%");
    }
    int y = TOP;
    for (var row : rows.entrySet()) {
      List<Double> ratios = row.getValue();
      chart.text(LEFT - 8, y + 18, "end", row.getKey());
      for (int series = 0; series < COLOURS.size(); series++) {
        chart.box(LEFT, y + 7 * series, PER_POINT * ratios.get(series), 6, COLOURS.get(series));
      }
      chart.box(LEFT + PER_POINT * ratios.get(ratios.size() - 1), y, 2, 27, "#000");
      y += ROW;
    }
    return """
        <svg xmlns="http://www.w3.org/2000/svg" width="760" height="%d" font-family="sans-serif" font-size="13">
        <title>Hit ratio by trace and cache size</title>
        <rect width="100%%" height="100%%" fill="#fff"/>
        %s</svg>
        """
        .formatted(bottom + 4, chart.svg);
  }

  private void box(double x, double y, double width, double height, String colour) {
    svg.append(
        String.format(
            Locale.ROOT,
            "<rect x=\"%.1f\" y=\"%.0f\" width=\"%.1f\" height=\"%.0f\" fill=\"%s\"/>\n",
            x,
            y,
            width,
            height,
            colour));
  }

  private void text(int x, int y, String anchor, String text) {
    svg.append(
        String.format(
            Locale.ROOT,
            "<text x=\"%d\" y=\"%d\" text-anchor=\"%s\">%s</text>\n",
            x,
            y,
            anchor,
            text.replace("&", "&amp;").replace("<", "&lt;")));
  }
}
