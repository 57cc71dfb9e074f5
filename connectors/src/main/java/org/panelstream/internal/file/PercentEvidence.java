package org.panelstream.internal.file;

import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.panelstream.PanelException;

/**
 * Finds which numeric columns are in percent, so that {@code 12%} and {@code 0.12} never share one.
 */
final class PercentEvidence {
  private static final int RECORDS = 200;

  private final Map<String, Boolean> percent = new TreeMap<>();

  /** Returns, for each column that has shown a number other than 0, whether that had the sign. */
  Map<String, Boolean> learn(
      Chunk chunk, CsvCursor cursor, List<String> names, List<CsvLayout.Role> roles) {
    int numeric = Collections.frequency(roles, CsvLayout.Role.NUMBER);
    for (int record = 0;
        record < Math.min(RECORDS, chunk.count()) && percent.size() < numeric;
        record++) {
      try {
        List<String> cells =
            cursor.count(record) == roles.size() ? cursor.texts(record) : List.of();
        for (int c = 0; c < cells.size(); c++) {
          String text = cells.get(c);
          if (roles.get(c) == CsvLayout.Role.NUMBER
              && DecimalMark.isNumber(text)
              && text.chars().anyMatch(digit -> digit >= '1' && digit <= '9')) {
            percent.putIfAbsent(names.get(c), text.contains("%"));
          }
        }
      } catch (PanelException ignored) {
        // Decoding the record reports its fault.
      }
    }
    return Map.copyOf(percent);
  }

  List<String> columns() {
    return percent.entrySet().stream().filter(Map.Entry::getValue).map(Map.Entry::getKey).toList();
  }
}
