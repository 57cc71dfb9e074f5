package org.panelstream.internal.file;

import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/**
 * Finds a table's decimal mark from its first rows. The numeric columns that are read decide by
 * majority, so that a stray cell is the one reported; the others count only if they all agree.
 */
final class DecimalEvidence {
  private static final int ENOUGH = 200;

  private final List<DecimalMark> shown = new ArrayList<>();
  private final Set<DecimalMark> elsewhere = EnumSet.noneOf(DecimalMark.class);
  private NumberSpelling spelling;
  private int records;

  DecimalEvidence(@Nullable DecimalMark given, CsvDialect dialect) {
    spelling = new NumberSpelling(given, dialect.delimiter() == ',');
  }

  /** Returns the spelling, having looked at the chunk if that was still open. */
  NumberSpelling learn(Chunk chunk, CsvCursor cursor, List<CsvLayout.Role> roles) {
    if (spelling.mark() != null) {
      return spelling;
    }
    for (int record = 0;
        record < chunk.count() && shown.size() < ENOUGH && records < Chunk.MAX_RECORDS;
        record++, records++) {
      try {
        if (cursor.count(record) == roles.size()) {
          look(cursor, record, roles);
        }
      } catch (PanelException ignored) {
        // Decoding the record reports its fault.
      }
    }
    DecimalMark mark = null;
    if (!shown.isEmpty()) {
      boolean commas = 2 * Collections.frequency(shown, DecimalMark.COMMA) > shown.size();
      mark = commas ? DecimalMark.COMMA : DecimalMark.POINT;
    } else if (elsewhere.size() == 1) {
      mark = elsewhere.iterator().next();
    }
    NumberSpelling found = new NumberSpelling(mark, spelling.commaSeparated());
    // What other columns suggest gives way to what a later chunk shows in those that are read.
    spelling = shown.isEmpty() ? spelling : found;
    return found;
  }

  boolean hasCommas() {
    return spelling.mark() == DecimalMark.COMMA;
  }

  private void look(CsvCursor cursor, int record, List<CsvLayout.Role> roles) {
    cursor.open(record);
    for (CsvLayout.Role role : roles) {
      cursor.advance();
      boolean unread = role == CsvLayout.Role.SKIPPED && records < ENOUGH;
      if ((unread || role == CsvLayout.Role.NUMBER) && (cursor.has('.') || cursor.has(','))) {
        DecimalMark mark = spelling.shownBy(cursor.text());
        // In a comma-separated file, a quoted 1,2 in some other column is as likely a list.
        if (mark != null && !(unread && spelling.commaSeparated() && mark == DecimalMark.COMMA)) {
          (unread ? elsewhere : shown).add(mark);
        }
      }
    }
  }
}
