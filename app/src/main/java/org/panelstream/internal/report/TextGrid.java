package org.panelstream.internal.report;

import java.util.List;

/** Lays out rows of cells in columns: the first to the left, and the others to the right. */
public final class TextGrid {
  private static final String GAP = "  ";

  private TextGrid() {}

  /** Returns a line for each row, without its line end. Rows may be short. */
  public static List<String> lines(List<List<String>> rows) {
    int[] widths = new int[rows.stream().mapToInt(List::size).max().orElse(0)];
    for (List<String> row : rows) {
      for (int c = 0; c < row.size(); c++) {
        widths[c] = Math.max(widths[c], width(row.get(c)));
      }
    }
    return rows.stream().map(row -> line(row, widths)).toList();
  }

  static String line(List<String> row, int[] widths) {
    StringBuilder line = new StringBuilder();
    for (int c = 0; c < row.size(); c++) {
      String cell = printable(row.get(c));
      String padding = " ".repeat(Math.max(0, widths[c] - width(cell)));
      line.append(c == 0 ? cell + padding : GAP + padding + cell);
    }
    return line.toString().stripTrailing();
  }

  static int width(String text) {
    return text.codePointCount(0, text.length());
  }

  /** Blanks out control characters, with which a factor's level could drive the terminal. */
  static String printable(String text) {
    return text.replaceAll("\\p{Cc}", " ");
  }
}
