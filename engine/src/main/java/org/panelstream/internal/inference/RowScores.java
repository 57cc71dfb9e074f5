package org.panelstream.internal.inference;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * Each row's score, as the product of some regressors and a residual. Like a query it is described
 * by value. It is all that the covariances which pool scores across units know of a model.
 */
public interface RowScores {
  /** The scores of one tile after another. */
  interface Rows {
    /** Evaluates a tile, and returns the regressors. */
    double[][] load(Tile tile);

    /** Returns the residuals of the last tile, times any weights. */
    double[] residuals();

    /** Returns scores that are given whole, with a residual of 1. */
    static Rows whole(Function<Tile, double[][]> scores) {
      return new Rows() {
        private double[] ones = new double[0];

        @Override
        public double[][] load(Tile tile) {
          ones = tile.column(0);
          return scores.apply(tile);
        }

        @Override
        public double[] residuals() {
          return ones;
        }
      };
    }
  }

  Design design();

  /** Returns the number of regressors. */
  int size();

  Rows rows(Vectors vectors);

  /** Returns what gives a unit's scores from its term in a query, or null if nothing does. */
  default @Nullable Function<Summary, double[]> fromTerms(Query query) {
    return null;
  }
}
