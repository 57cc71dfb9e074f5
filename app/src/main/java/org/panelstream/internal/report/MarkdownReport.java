package org.panelstream.internal.report;

import java.util.List;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** A table in GitHub's Markdown. */
final class MarkdownReport {
  private static final Pattern MARKUP = Pattern.compile("[\\\\`*_\\[\\]<>|~&$#]");

  private MarkdownReport() {}

  static String of(ResultTable table) {
    StringJoiner text = new StringJoiner("\n", "", "\n");
    text.add("**" + escape(table.title()) + "**: " + escape(table.formula())).add("");
    text.add(row(table.header()));
    text.add("|:--|" + "--:|".repeat(table.header().size() - 1));
    table.sections().forEach(section -> section.forEach(row -> text.add(row(row))));
    text.add("");
    table.notes().forEach(note -> text.add(escape(note)));
    return text.toString();
  }

  private static String row(List<String> cells) {
    return cells.stream()
        .map(MarkdownReport::escape)
        .collect(Collectors.joining(" | ", "| ", " |"));
  }

  private static String escape(String text) {
    return MARKUP.matcher(TextGrid.printable(text)).replaceAll("\\\\$0");
  }
}
