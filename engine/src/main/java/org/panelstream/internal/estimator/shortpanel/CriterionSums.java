package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * The totals are the units that count, their rows, the value, the score, the curvature and the
 * products of the units' scores.
 */
public record CriterionSums(Design design, UnitCriterion criterion, Numbers theta)
    implements Query {
  private static final int SCORE = 3;

  @Override
  public int width() {
    return SCORE + theta.size() * (1 + 2 * theta.size());
  }

  double[] score(Summary summary) {
    return Arrays.copyOfRange(summary.totals(), SCORE, SCORE + theta.size());
  }

  DMatrixRMaj curvature(Summary summary) {
    return matrix(summary, 0);
  }

  DMatrixRMaj products(Summary summary) {
    return matrix(summary, 1);
  }

  private DMatrixRMaj matrix(Summary summary, int which) {
    int size = theta.size();
    int from = SCORE + size + which * size * size;
    return DMatrixRMaj.wrap(
        size, size, Arrays.copyOfRange(summary.totals(), from, from + size * size));
  }

  @Override
  public double[] magnitudes(Summary summary) {
    return Matrices.concat(
        Matrices.diagonal(curvature(summary)), Matrices.diagonal(products(summary)));
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    int size = theta.size();
    double[] at = theta.toArray();
    UnitTerm term = new UnitTerm(size);
    return (tile, into) -> {
      double[] totals = into.totals();
      for (int u = 0; u < tile.units(); u++) {
        term.clear();
        criterion.add(tile, u, at, term);
        totals[0] += term.counts ? 1 : 0;
        totals[1] += term.counts ? tile.length(u) : 0;
        totals[2] += term.value;
        for (int j = 0; term.counts && j < size; j++) {
          totals[SCORE + j] += term.score[j];
          for (int k = 0; k < size; k++) {
            totals[SCORE + size * (1 + j) + k] += term.curvature[j * size + k];
            totals[SCORE + size * (1 + size + j) + k] += term.score[j] * term.score[k];
          }
        }
      }
    };
  }
}
