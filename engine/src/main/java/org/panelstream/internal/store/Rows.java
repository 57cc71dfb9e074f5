package org.panelstream.internal.store;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Rows in columns.
 *
 * @param columns by their index in the store; one that is null or beyond the end is all missing
 */
public record Rows(double[] times, double[] @Nullable [] columns) {
  /** The index that stands for the time column. */
  public static final int TIME = -1;

  /** Reads two rows of every column, and returns something that depends on them. */
  long peek(int first, int last) {
    long bits = Double.doubleToRawLongBits(times[first]) ^ Double.doubleToRawLongBits(times[last]);
    for (double[] values : columns) {
      if (values != null) {
        bits ^=
            Double.doubleToRawLongBits(values[first]) ^ Double.doubleToRawLongBits(values[last]);
      }
    }
    return bits;
  }

  /** Copies some rows of a column. */
  public void copy(int column, int from, double[] into, int at, int length) {
    double[] values = column == TIME ? times : column < columns.length ? columns[column] : null;
    if (values == null) {
      Arrays.fill(into, at, at + length, Double.NaN);
    } else if (length == 1) {
      into[at] = values[from];
    } else {
      System.arraycopy(values, from, into, at, length);
    }
  }
}
