package org.panelstream.internal.design;

import java.util.Arrays;
import java.util.List;
import org.panelstream.internal.density.RowInput;

/** Gives a unit's rows the form of {@link Design.RowForm#CHOICES}. */
final class ChoiceOrder {
  private final int regressors;
  private final List<RowInput> inputs;

  /** The rows of the last unit whose choices are ambiguous, and what is wrong with one. */
  int invalid;

  String example = "";

  private long[] order = new long[0];
  private double[] buffer = new double[0];

  ChoiceOrder(Design design) {
    regressors = design.regressors().size();
    inputs = design.density().inputs();
  }

  /**
   * Rewrites some rows in place, and returns the end of those that are kept. A choice goes unless
   * it has two alternatives or more, of which one was taken.
   */
  int arrange(Tile tile, int[] rows, int from, int to) {
    int count = to - from;
    invalid = 0;
    if (order.length < count) {
      order = new long[2 * count];
      buffer = new double[2 * count];
    }
    double[] occasions = tile.inputs[0];
    double[] taken = tile.outcome();
    for (int at = 0; at < count; at++) {
      buffer[at] = occasions[rows[from + at]] + 0.0;
    }
    Arrays.sort(buffer, 0, count);
    for (int at = 0; at < count; at++) {
      int row = rows[from + at];
      long rank = Arrays.binarySearch(buffer, 0, count, occasions[row] + 0.0);
      order[at] = rank << 33 | (taken[row] == 1 ? 0 : 1L << 32) | row;
    }
    Arrays.sort(order, 0, count);
    int kept = 0;
    for (int first = 0, end; first < count; first = end) {
      end = first + 1;
      while (end < count && order[end] >> 33 == order[first] >> 33) {
        end++;
      }
      int ambiguous = ambiguous(tile, first, end);
      if (ambiguous >= 0) {
        invalid += end - first;
        example =
            "has %s where %s is %s"
                .formatted(
                    ambiguous == (int) order[first + 1] && taken[ambiguous] == 1
                        ? "two alternatives taken"
                        : "the alternative " + value(tile, 1, ambiguous) + " twice",
                    inputs.get(0).expression().label(),
                    value(tile, 0, ambiguous));
      } else if (end > first + 1 && taken[(int) order[first]] == 1) {
        measure(tile, first, end);
        System.arraycopy(order, first, order, kept, end - first);
        kept += end - first;
      }
    }
    for (double[] column : tile.carried) {
      for (int at = 0; at < kept; at++) {
        buffer[at] = column[(int) order[at]];
      }
      for (int at = 0; at < kept; at++) {
        column[rows[from + at]] = buffer[at];
      }
    }
    return from + kept;
  }

  /** Returns a row that makes a choice ambiguous, or −1. */
  private int ambiguous(Tile tile, int first, int end) {
    if (end > first + 1 && tile.outcome()[(int) order[first + 1]] == 1) {
      return (int) order[first + 1];
    }
    for (int at = first + 1; at < end; at++) {
      for (int other = first; other < at; other++) {
        if (tile.inputs[1][(int) order[at]] == tile.inputs[1][(int) order[other]]) {
          return (int) order[at];
        }
      }
    }
    return -1;
  }

  private String value(Tile tile, int input, int row) {
    return tile.level(inputs.get(input).expression(), tile.inputs[input][row]).label();
  }

  private void measure(Tile tile, int first, int end) {
    for (int j = 0; j <= regressors; j++) {
      double[] column = j == 0 ? tile.offset : tile.columns[j];
      for (int at = end - 1; column != null && at >= first; at--) {
        column[(int) order[at]] -= column[(int) order[first]];
      }
    }
  }
}
