package org.panelstream.internal.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;

/**
 * The columns that identify a row.
 *
 * @param unit one column, or several with commas between them
 * @param time null if each row is simply a new observation of its unit
 * @param key the columns that were named as a record's own identity, in alphabetical order
 * @param neighbours the tables that models may name
 * @param levels for some columns of text, the order of their values
 */
public record PanelKeys(
    String unit,
    @Nullable String time,
    List<String> key,
    Shaping shaping,
    Map<String, Neighbours> neighbours,
    Map<String, List<String>> levels) {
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
    if (time == null && (shaping.takesEvents() || shaping.retain() > 0)) {
      throw PanelException.usage("aggregate and retain go by periods, so they need a time column");
    }
    for (Aggregate aggregate : shaping.aggregates()) {
      if (columns.contains(aggregate.name()) || aggregate.name().equals(time)) {
        throw PanelException.usage(
            "the aggregate " + aggregate + " has the name of the unit or the time");
      }
    }
    unit = String.join(",", columns);
    key = key.stream().flatMap(names -> columns(names).stream()).sorted().toList();
    if (key.contains("") || Set.copyOf(key).size() < key.size()) {
      throw PanelException.usage(
          "the key \"" + String.join(",", key) + "\" has an empty or a repeated column");
    }
  }

  public PanelKeys(String unit, @Nullable String time) {
    this(unit, time, List.of());
  }

  public PanelKeys(String unit, @Nullable String time, List<String> key) {
    this(unit, time, key, Shaping.NONE, Map.of(), Map.of());
  }

  public PanelKeys with(Shaping other) {
    return new PanelKeys(unit, time, key, other, neighbours, levels);
  }

  public PanelKeys with(Map<String, Neighbours> tables) {
    return new PanelKeys(unit, time, key, shaping, tables, levels);
  }

  public PanelKeys withLevels(Map<String, List<String>> orders) {
    return new PanelKeys(unit, time, key, shaping, neighbours, orders);
  }

  /** Tells whether a unit and time have one record, which a later one replaces. */
  public boolean namesRows() {
    return time != null && !shaping.takesEvents();
  }

  /** Tells whether a column is the unit, a part of it, or the time. */
  public boolean places(String column) {
    return column.equals(time) || unitColumns().contains(column);
  }

  /** Returns the key's columns, or none if they are the unit and time, which need no ledger. */
  public List<String> ownKey() {
    boolean same =
        namesRows()
            && key.size() == unitColumns().size() + 1
            && key.stream().allMatch(this::places);
    return same ? List.of() : key;
  }

  /**
   * Throws a usage error unless rows that were stored under one key can go on under this one. Rows
   * without a key can take any.
   *
   * @param named what {@link #key} was
   * @param used the columns by which the rows are known, which a source may have chosen unasked
   */
  public void requireKeyOf(List<String> named, List<String> used, String holder, String cure) {
    if (!used.isEmpty() && !(key.isEmpty() ? named.isEmpty() : key.equals(used))) {
      throw PanelException.usage(
          "%s holds rows by the key %s, but source.key is %s; set it back, or %s"
              .formatted(
                  holder,
                  String.join(",", used),
                  key.isEmpty() ? "not set" : String.join(",", key),
                  cure));
    }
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
