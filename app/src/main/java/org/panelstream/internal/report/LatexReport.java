package org.panelstream.internal.report;

import java.util.List;
import java.util.StringJoiner;

/** A LaTeX table, which needs the booktabs package. */
final class LatexReport {
  private LatexReport() {}

  static String of(ResultTable table) {
    StringJoiner text = new StringJoiner("\n", "", "\n");
    text.add("\\begin{table}").add("\\centering");
    text.add("\\caption{" + escape(table.title() + ": " + table.formula()) + "}");
    text.add("\\begin{tabular}{l" + "r".repeat(table.header().size() - 1) + "}").add("\\toprule");
    text.add(row(table.header()));
    for (List<List<String>> section : table.sections()) {
      text.add("\\midrule");
      section.forEach(row -> text.add(row(row)));
    }
    text.add("\\bottomrule").add("\\end{tabular}");
    text.add(
        "\\par\\smallskip{\\footnotesize " + escape(String.join(" ", table.notes())) + "\\par}");
    return text.add("\\end{table}").toString();
  }

  private static String row(List<String> cells) {
    StringJoiner row = new StringJoiner(" & ", "", " \\\\");
    for (int c = 0; c < cells.size(); c++) {
      String cell = escape(cells.get(c));
      row.add(c > 0 && cell.startsWith("-") ? "$-$" + cell.substring(1) : cell);
    }
    return row.toString();
  }

  private static String escape(String text) {
    StringBuilder escaped = new StringBuilder();
    TextGrid.printable(text).codePoints().forEach(letter -> escaped.append(escape(letter)));
    return escaped.toString();
  }

  private static String escape(int letter) {
    String plain = Character.toString(letter);
    return switch (letter) {
      case '&', '%', '$', '#', '_', '{', '}' -> "\\" + plain;
      case '<', '>', '|' -> "$" + plain + "$";
      // At the start of a row these would be read as an argument of the line break before it.
      case '[', '*' -> "{" + plain + "}";
      case '\\' -> "\\textbackslash{}";
      case '^' -> "\\textasciicircum{}";
      case '~' -> "$\\sim$";
      case '²' -> "$^2$";
      case 'χ' -> "$\\chi$";
      default -> plain;
    };
  }
}
