package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import org.panelstream.internal.vector.Vectors;

/**
 * The logit's chances in rows that have the form of {@link Design.RowForm#CHOICES}, for a sampler
 * or a mixture that tries many indices.
 */
public final class ChoiceChances {
  private final Vectors vectors;

  /** Each choice's first row, followed by the number of rows. */
  public int[] starts = new int[1];

  public int choices;
  private double[] totals = new double[0];
  private double[] logs = new double[0];

  public ChoiceChances(Vectors vectors) {
    this.vectors = vectors;
  }

  /** Returns the row after a choice's last. */
  public static int end(double[] taken, int first, int rows) {
    int end = first + 1;
    while (end < rows && taken[end] == 0) {
      end++;
    }
    return end;
  }

  public void load(double[] taken, int rows) {
    if (starts.length <= rows) {
      starts = new int[2 * rows + 1];
      totals = Vectors.column(2 * rows);
      logs = Vectors.column(2 * rows);
    }
    for (choices = 0; starts[choices] < rows; choices++) {
      starts[choices + 1] = end(taken, starts[choices], rows);
    }
  }

  /**
   * Gives each row's chance, and in a choice's first row the log of that. The others' logs are
   * zero.
   */
  public void evaluate(double[] index, double[] log, double[] chances) {
    vectors.exp(index, chances, starts[choices]);
    vectors.unitSums(chances, null, starts, choices, totals);
    vectors.log(totals, logs, choices);
    Arrays.fill(log, 0, starts[choices], 0);
    for (int c = 0; c < choices; c++) {
      log[starts[c]] = -logs[c];
      double inverse = 1 / totals[c];
      for (int row = starts[c]; row < starts[c + 1]; row++) {
        chances[row] *= inverse;
      }
    }
  }
}
