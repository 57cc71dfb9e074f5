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

  /** Reads a cell and returns it, or 0 if the column is not there. */
  double peek(int column, int row) {
    double[] values = columns.length > column ? columns[column] : null;
    return values == null ? 0 : values[row];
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
