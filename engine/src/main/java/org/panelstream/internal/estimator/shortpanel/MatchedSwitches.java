package org.panelstream.internal.estimator.shortpanel;

import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Tile;

/**
 * Honoré and Kyriazidou's (2000) likelihood of which of two periods has the 1, weighted by how
 * nearly the regressors agree in the periods after them.
 *
 * @param lag the position of the lagged outcome among the regressors
 * @param bandwidth that of a normal kernel, or zero for exact matches
 */
public record MatchedSwitches(int lag, double bandwidth) implements UnitCriterion {
  @Override
  public void add(Tile tile, int unit, double[] theta, UnitTerm term) {
    double[] y = tile.outcome();
    double[] before = tile.column(1 + lag);
    double[] periods = tile.periods();
    int last = tile.starts()[unit + 1] - 1;
    for (int t = tile.starts()[unit]; t < last; t++) {
      for (int s = t + 1; s < last && periods[t + 1] == periods[t] + 1; s++) {
        double weight =
            y[t] != y[s] && periods[s + 1] == periods[s] + 1
                ? weight(tile, t + 1, s + 1, theta.length)
                : 0;
        if (weight > 0) {
          term.compare(tile, t, s);
          term.change[lag] = before[t] - y[s + 1] + (s > t + 1 ? y[t + 1] - before[s] : 0);
          double sign = 2 * y[t] - 1;
          double index = sign * Matrices.dot(term.change, theta);
          double other = 1 / (1 + Math.exp(index));
          term.add(
              weight * (Math.min(0, index) - Math.log1p(Math.exp(-Math.abs(index)))),
              weight * sign * other,
              weight * other * (1 - other));
        }
      }
    }
  }

  private double weight(Tile tile, int row, int other, int size) {
    double squares = 0;
    for (int j = 0; j < size; j++) {
      squares += j == lag ? 0 : Math.pow(tile.column(1 + j)[row] - tile.column(1 + j)[other], 2);
    }
    return squares == 0 ? 1 : Math.exp(-squares / (2 * bandwidth * bandwidth));
  }
}
