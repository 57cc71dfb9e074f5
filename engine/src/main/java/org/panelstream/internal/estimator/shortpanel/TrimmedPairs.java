package org.panelstream.internal.estimator.shortpanel;

import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Tile;

/**
 * Honoré's (1992) trimmed least squares over all pairs of a unit's rows. Outcomes are measured from
 * their limit.
 *
 * @param side 1 for a lower limit, which is the first input, and −1 for an upper one
 */
public record TrimmedPairs(boolean censored, int side) implements UnitCriterion {
  @Override
  public boolean hasContinuousScore() {
    return censored;
  }

  @Override
  public void add(Tile tile, int unit, double[] theta, UnitTerm term) {
    double[] limit = tile.inputs()[side > 0 ? 0 : 1];
    double pull = censored ? 1 : 0;
    for (int t = tile.starts()[unit]; t < tile.starts()[unit + 1]; t++) {
      double first = Math.max(0, side * (tile.outcome()[t] - limit[t]));
      for (int s = t + 1; s < tile.starts()[unit + 1]; s++) {
        double second = Math.max(0, side * (tile.outcome()[s] - limit[s]));
        if (first + second == 0) {
          continue;
        }
        term.compare(tile, t, s);
        double index = side * (Matrices.dot(term.change, theta) - limit[t] + limit[s]);
        if (index > first) {
          term.add(-second * (second / 2 + pull * (index - first)), -side * pull * second, 0);
        } else if (index < -second) {
          term.add(-first * (first / 2 - pull * (index + second)), side * pull * first, 0);
        } else {
          double residual = first - second - index;
          term.add(-residual * residual / 2, side * residual, 1);
        }
      }
    }
  }
}
