package org.panelstream.internal.estimator.moments;

import java.util.Arrays;
import java.util.function.BiFunction;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.conditions.ConditionRows;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.inference.RowScores;
import org.panelstream.internal.store.Rows;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * The products of a residual and its slopes, in rows or about the units' means. The totals are
 * their packed Gram matrix, with the residual last, and their raw squares.
 */
public record SquaredResiduals(Design design, Conditions conditions, Numbers theta, boolean within)
    implements Query, RowScores {
  @Override
  public int size() {
    return theta.size();
  }

  @Override
  public int width() {
    return Vectors.triangle(size() + 1) + size() + 1;
  }

  @Override
  public double[] magnitudes(Summary summary) {
    return Arrays.copyOfRange(summary.totals(), Vectors.triangle(size() + 1), width());
  }

  /** Returns what gives a tile's columns, and adds their raw squares to the end of some totals. */
  private BiFunction<Tile, double[], double[][]> columns(Vectors vectors) {
    ConditionRows rows = new ConditionRows(conditions, vectors);
    double[][] columns = new double[size() + 1][0];
    return (tile, totals) -> {
      rows.load(tile::column, tile.rows(), theta);
      double[] shares = Vectors.column(within ? tile.units() : 0);
      double[] means = shares.clone();
      for (int u = 0; within && u < tile.units(); u++) {
        shares[u] = 1.0 / tile.length(u);
      }
      for (int j = 0; j <= size(); j++) {
        double[] raw = j < size() ? rows.slope(0, j) : rows.residual(0);
        totals[width() - size() - 1 + j] += vectors.dot(raw, raw, tile.rows());
        columns[j] =
            !within
                ? raw
                : columns[j].length < tile.rows() + Vectors.PAD
                    ? Vectors.column(tile.capacity())
                    : columns[j];
        if (within) {
          vectors.demean(raw, null, tile.starts(), tile.units(), shares, 0, means, columns[j]);
        }
      }
      return columns;
    };
  }

  @Override
  public Kernel kernel(Vectors vectors) {
    BiFunction<Tile, double[], double[][]> columns = columns(vectors);
    return (tile, into) ->
        vectors.gram(columns.apply(tile, into.totals()), null, tile.rows(), into.totals(), 0);
  }

  @Override
  public Rows rows(Vectors vectors) {
    BiFunction<Tile, double[], double[][]> columns = columns(vectors);
    return new Rows() {
      private double[][] last = new double[0][];

      @Override
      public double[][] load(Tile tile) {
        last = columns.apply(tile, new double[width()]);
        return Arrays.copyOf(last, size());
      }

      @Override
      public double[] residuals() {
        return last[size()];
      }
    };
  }
}
