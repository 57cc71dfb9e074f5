package org.panelstream.internal.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.panelstream.PanelException;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.text.Numerals;

/** Rows as a program holds them: integer units and times, and numeric columns by name. */
public record PlainColumns(long[] units, long[] times, Map<String, double[]> numbers) {
  private static final int BATCH_ROWS = 1 << 15;

  public PlainColumns {
    requireLength("the time", times.length, units.length);
    numbers.forEach(
        (name, values) -> requireLength("column \"" + name + "\"", values.length, units.length));
  }

  private static void requireLength(String what, int length, int expected) {
    if (length != expected) {
      throw PanelException.data(
          what
              + " has "
              + Numerals.count(length, "value")
              + " for "
              + Numerals.count(expected, "unit"));
    }
  }

  /** Copies the rows into batches that end where a unit does, so that the store can adopt them. */
  public List<ChangeBatch> copy(Workers workers) {
    List<Integer> starts = new ArrayList<>(List.of(0));
    for (int end = 0; end < units.length; starts.add(end)) {
      end = (int) Math.min(units.length, (long) end + BATCH_ROWS);
      while (end < units.length && units[end] == units[end - 1]) {
        end++;
      }
    }
    return workers.map(starts.size() - 1, part -> batch(starts.get(part), starts.get(part + 1)));
  }

  private ChangeBatch batch(int from, int to) {
    double[] periods = new double[to - from];
    for (int row = from; row < to; row++) {
      if (Math.abs(times[row]) >= 1L << 53
          || units[row] <= -UnitKey.LIMIT
          || units[row] >= UnitKey.LIMIT) {
        throw PanelException.data(
            "the unit or the time at index " + row + " is too large; apply that row as a change");
      }
      periods[row - from] = (double) times[row];
    }
    Map<String, double[]> part = new LinkedHashMap<>();
    numbers.forEach((name, values) -> part.put(name, Arrays.copyOfRange(values, from, to)));
    return ChangeBatch.of(Arrays.copyOfRange(units, from, to), periods, part);
  }
}
