package org.panelstream.internal.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/**
 * The columns that identify a row.
 *
 * @param unit one column, or several with commas between them
 * @param time null if each row is simply a new observation of its unit
 */
public record PanelKeys(String unit, @Nullable String time) {
  private static final char SEPARATOR = '/';
  private static final char ESCAPE = '\\';

  public PanelKeys {
    List<String> columns = columns(unit);
    if (time != null && columns.contains(time)) {
      throw PanelException.usage("the unit and the time are both the column \"" + time + "\"");
    }
    if (columns.size() > 1
        && (columns.contains("") || Set.copyOf(columns).size() < columns.size())) {
      throw PanelException.usage("the unit \"" + unit + "\" has an empty or a repeated column");
    }
    unit = String.join(",", columns);
  }

  private static List<String> columns(String unit) {
    return unit.indexOf(',') < 0
        ? List.of(unit)
        : Arrays.stream(unit.split(",", -1)).map(String::strip).toList();
  }

  /** Returns the columns that together name a unit. */
  public List<String> unitColumns() {
    return columns(unit);
  }

  /** Returns the columns of a unit that has several, and otherwise none. */
  public List<String> unitParts() {
    return unit.indexOf(',') < 0 ? List.of() : columns(unit);
  }

  /** Returns a label, such as {@code 1/11}, that no other parts give. One part is its own label. */
  public static String joinUnit(List<String> parts) {
    if (parts.size() == 1) {
      return parts.get(0);
    }
    StringJoiner label = new StringJoiner(String.valueOf(SEPARATOR));
    for (String part : parts) {
      label.add(part.replace("\\", "\\\\").replace("/", "\\/"));
    }
    return label.toString();
  }

  /** Returns the parts from which {@link #joinUnit} made a label of several. */
  public static List<String> splitUnit(String label) {
    List<String> parts = new ArrayList<>();
    StringBuilder part = new StringBuilder();
    boolean escaped = false;
    for (int at = 0; at < label.length(); at++) {
      char next = label.charAt(at);
      if (!escaped && next == SEPARATOR) {
        parts.add(part.toString());
        part.setLength(0);
      } else if (escaped || next != ESCAPE) {
        part.append(next);
      }
      escaped = !escaped && next == ESCAPE;
    }
    parts.add(part.toString());
    return parts;
  }
}
