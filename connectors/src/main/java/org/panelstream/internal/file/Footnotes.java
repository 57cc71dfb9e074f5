package org.panelstream.internal.file;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.panelstream.PanelException;

/**
 * Takes the notes below a table off its last chunk. A line with a number where one belongs is never
 * a note, so a damaged last row stays an error.
 */
final class Footnotes {
  private static final Pattern LABELLED =
      Pattern.compile("(?s)(?:[#*©†]|\\p{L}[\\p{L} ]{0,40}:).*");

  private enum Line {
    DATA,
    BLANK,
    PROSE,
    /** A note only after a blank line or another note. */
    WORD
  }

  private final TextSource text;
  private final ReadOptions options;
  private final List<Long> dropped = new ArrayList<>();

  Footnotes(TextSource text, ReadOptions options) {
    this.text = text;
    this.options = options;
  }

  void trim(Chunk chunk, CsvCursor cursor, List<CsvLayout.Role> roles) {
    int last = chunk.count() - 1;
    while (last >= 0 && kind(cursor, last, roles) != Line.DATA) {
      last--;
    }
    if (last >= 0) {
      dropped.forEach(line -> options.reject(text.place(line) + ": a note stands among the rows"));
      dropped.clear();
    }
    int keep = last + 1;
    while (keep < chunk.count()
        && dropped.isEmpty()
        && kind(cursor, keep, roles) == Line.WORD
        && (keep == 0 || chunk.line(keep) == chunk.line(keep - 1) + 1)) {
      keep++;
    }
    for (int record = keep; record < chunk.count(); record++) {
      if (!cursor.isBlank(record) && dropped.size() < Chunk.MAX_RECORDS) {
        dropped.add(chunk.line(record));
      }
    }
    chunk.truncate(keep);
  }

  int count() {
    return dropped.size();
  }

  private static Line kind(CsvCursor cursor, int record, List<CsvLayout.Role> roles) {
    if (cursor.isBlank(record)) {
      return Line.BLANK;
    }
    List<String> cells;
    try {
      if (roles.size() == 1 || cursor.count(record) > CsvTable.MAX_CELLS) {
        return Line.DATA;
      }
      cells = cursor.texts(record);
    } catch (PanelException broken) {
      return Line.DATA;
    }
    List<String> filled = cells.stream().filter(cell -> !cell.isEmpty()).toList();
    if (filled.isEmpty()) {
      return Line.BLANK;
    }
    String first = filled.get(0);
    boolean dated = false;
    for (int c = 0; c < Math.min(cells.size(), roles.size()); c++) {
      if (roles.get(c) == CsvLayout.Role.NUMBER && DecimalMark.isNumber(cells.get(c))) {
        return Line.DATA;
      }
      dated |= roles.get(c) == CsvLayout.Role.TIME && cells.get(c).matches("\\d\\S*");
    }
    if (cells.size() == roles.size() && filled.size() > 1) {
      return first.endsWith(":") && !dated ? Line.PROSE : Line.DATA;
    } else if (LABELLED.matcher(first).matches()) {
      return Line.PROSE;
    } else if (dated || DecimalMark.isNumber(first)) {
      return Line.DATA;
    }
    return first.contains(" ") ? Line.PROSE : Line.WORD;
  }
}
