package org.panelstream.internal.report;

import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** A table for the terminal. */
final class TextReport {
  private TextReport() {}

  static String of(ResultTable table) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(table.header());
    table.sections().forEach(rows::addAll);
    List<String> lines = TextGrid.lines(rows);
    String rule = "─".repeat(TextGrid.width(lines.get(0)));

    StringJoiner text = new StringJoiner("\n", "", "\n");
    text.add(table.title()).add(TextGrid.printable(table.formula())).add("").add(lines.get(0));
    int next = 1;
    for (List<List<String>> section : table.sections()) {
      text.add(rule);
      lines.subList(next, next + section.size()).forEach(text::add);
      next += section.size();
    }
    text.add(rule);
    table.notes().forEach(note -> text.add(TextGrid.printable(note)));
    return text.toString();
  }
}
