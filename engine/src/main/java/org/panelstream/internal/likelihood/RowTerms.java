package org.panelstream.internal.likelihood;

import java.util.Arrays;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.family.Density;
import org.panelstream.internal.family.Support;
import org.panelstream.internal.vector.Vectors;

/** A tile's regressors and index, and its density at that index plus an effect for each unit. */
final class RowTerms {
  private final Likelihood query;
  private final Vectors vectors;
  final Density family;
  private int capacity = -1;
  private double[][] shifted = new double[0][];

  /** The centred regressors. */
  final double[][] x;

  /** The index x′β with the offset. */
  double[] base = new double[0];

  /** The index with the effects, and at it the weighted log density and its derivatives. */
  double[] index = new double[0];

  double[] log = new double[0];
  double[] score = new double[0];
  double[] information = new double[0];

  private double[] norm = new double[0];
  private double[] component = new double[0];

  RowTerms(Likelihood query, Vectors vectors) {
    this.query = query;
    this.vectors = vectors;
    family = Density.of(query.design().family());
    x = new double[query.columns().size()][];
  }

  /** Computes the index, and tells whether the tile has grown so that buffers must be made anew. */
  boolean load(Tile tile) {
    boolean grown = capacity < tile.capacity();
    if (grown) {
      capacity = tile.capacity();
      shifted = new double[x.length][];
      base = Vectors.column(capacity);
      index = Vectors.column(capacity);
      log = Vectors.column(capacity);
      score = Vectors.column(capacity);
      information = Vectors.column(capacity);
      norm = Vectors.column(capacity);
      component = Vectors.column(capacity);
    }
    double[] offset = tile.offset();
    if (offset == null) {
      Arrays.fill(base, 0, tile.rows(), 0);
    } else {
      System.arraycopy(offset, 0, base, 0, tile.rows());
    }
    for (int j = 0; j < x.length; j++) {
      int column = query.columns().get(j);
      double centre = query.centres().get(column);
      x[j] = tile.column(column);
      if (centre != 0) {
        shifted[j] = grown ? Vectors.column(capacity) : shifted[j];
        vectors.axpy(-centre, tile.column(0), x[j], shifted[j], tile.rows());
        x[j] = shifted[j];
      }
      vectors.axpy(query.theta().get(j), x[j], base, base, tile.rows());
    }
    return grown;
  }

  /** Evaluates the density at the base index plus each unit's effect. */
  void evaluate(Tile tile, double[] effects, boolean withLog) {
    vectors.addPerUnit(base, effects, tile.starts(), tile.units(), index);
    vectors.density(
        family, tile.outcome(), index, 0, tile.rows(), withLog ? log : null, score, information);
    double[] weights = tile.weights();
    if (weights != null) {
      vectors.multiply(log, weights, log, tile.rows());
      vectors.multiply(score, weights, score, tile.rows());
      vectors.multiply(information, weights, information, tile.rows());
    }
  }

  /** Returns the weighted sum of the density's constants. */
  double constants(Tile tile) {
    double[] y = tile.outcome();
    double[] weights = tile.weights();
    double sum = 0;
    for (int row = 0; family.support() != Support.BINARY && row < tile.rows(); row++) {
      sum += (weights == null ? 1 : weights[row]) * family.constant(y[row]);
    }
    return sum;
  }

  /** Adds Σh, and Σh·‖Wa‖⁴ if the query has a whitener. */
  void addLeverage(int rows, double[][] gradient, double[] curvature, double[] totals) {
    totals[Likelihood.CURVATURE] += vectors.sum(curvature, rows);
    if (query.whitener().size() == 0) {
      return;
    }
    Arrays.fill(norm, 0, rows, 0);
    for (int i = 0; i < gradient.length; i++) {
      Arrays.fill(component, 0, rows, 0);
      for (int j = 0; j <= i; j++) {
        vectors.axpy(
            query.whitener().get(i * gradient.length + j), gradient[j], component, component, rows);
      }
      vectors.multiplyAdd(component, component, norm, rows);
    }
    vectors.multiply(norm, curvature, component, rows);
    totals[Likelihood.LEVERAGE] += vectors.dot(component, norm, rows);
  }
}
