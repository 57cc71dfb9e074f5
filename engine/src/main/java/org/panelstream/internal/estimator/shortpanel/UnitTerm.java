package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import org.panelstream.internal.design.Tile;

/** A unit's value, score and curvature, while they are added up. */
public final class UnitTerm {
  final double[] score;
  final double[] curvature;

  /** The regressors of the comparison that is added next. */
  final double[] change;

  double value;
  boolean counts;

  UnitTerm(int size) {
    score = new double[size];
    change = new double[size];
    curvature = new double[size * size];
  }

  /** Sets the regressors to those of one row less another's. */
  void compare(Tile tile, int row, int other) {
    Arrays.setAll(change, j -> tile.column(1 + j)[row] - tile.column(1 + j)[other]);
  }

  /**
   * Adds a function of the comparison's index, given with its slope and minus its second
   * derivative.
   */
  void add(double gain, double slope, double bend) {
    counts = true;
    value += gain;
    for (int j = 0; j < score.length; j++) {
      score[j] += slope * change[j];
      for (int k = 0; k < score.length; k++) {
        curvature[j * score.length + k] += bend * change[j] * change[k];
      }
    }
  }

  void clear() {
    counts = false;
    value = 0;
    Arrays.fill(score, 0);
    Arrays.fill(curvature, 0);
  }
}
