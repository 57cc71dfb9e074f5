package org.panelstream.internal.linear;

import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.sum.Numbers;

/**
 * Least squares solved from a matrix of moments. Collinear columns are left out, later ones first.
 */
public final class Regression {
  private final Origin origin;
  private final DMatrixRMaj matrix;
  private final OrderedCholesky factor;
  private final int[] kept;

  /** The weights on the columns that give the residual. */
  private final double[] residual;

  public Regression(Moments moments, DMatrixRMaj matrix, boolean constant) {
    this(moments, matrix, constant, moments.floors(matrix, constant));
  }

  Regression(Moments moments, DMatrixRMaj matrix, boolean constant, double[] floors) {
    this.origin = moments.origin();
    this.matrix = matrix;
    factor = new OrderedCholesky(matrix, moments.candidates(constant), floors);
    kept = factor.kept();
    // What the anchor took off through a column that is now left out is put back first.
    residual = moments.outcomeWeights();
    for (int column : kept) {
      residual[column] = 0;
    }
    double[] step = factor.solve(Matrices.select(Matrices.times(matrix, residual), kept));
    for (int i = 0; i < kept.length; i++) {
      residual[kept[i]] = -step[i];
    }
  }

  public int[] kept() {
    return kept.clone();
  }

  public int rank() {
    return kept.length;
  }

  public double[] residual() {
    return residual.clone();
  }

  public double residualSquares() {
    return Math.max(0, Matrices.quadratic(matrix, residual));
  }

  /** Returns the inverse of X′X over the kept columns. */
  public DMatrixRMaj bread() {
    return factor.inverse();
  }

  /** Returns a coefficient for every column but the outcome, as measured from the centres. */
  public double[] centredCoefficients() {
    return Matrices.plus(origin.anchor().toArray(), -1, residual);
  }

  /** Returns the size of the terms that cancel in the residual's sum of squares. */
  double cancelled() {
    double sum = 0;
    for (int j = 0; j < residual.length; j++) {
      sum += residual[j] * residual[j] * matrix.get(j, j);
    }
    return sum;
  }

  /** Returns the coefficients of the kept columns as the user measures them. */
  public double[] coefficients() {
    double[] values =
        Matrices.times(
            uncentring(kept, origin.centres()), Matrices.select(centredCoefficients(), kept));
    if (kept.length > 0 && kept[0] == 0) {
      values[0] += origin.centres().get(residual.length - 1);
    }
    return values;
  }

  /** Returns a covariance of the centred coefficients as one of {@link #coefficients}. */
  public DMatrixRMaj uncentre(DMatrixRMaj covariance) {
    return Matrices.congruent(uncentring(kept, origin.centres()), covariance);
  }

  /**
   * Returns the linear map from coefficients of centred columns to those of the columns themselves.
   */
  public static DMatrixRMaj uncentring(int[] columns, Numbers centres) {
    DMatrixRMaj map = CommonOps_DDRM.identity(columns.length);
    for (int i = 1; i < columns.length && columns[0] == 0; i++) {
      map.set(0, i, -centres.get(columns[i]));
    }
    return map;
  }
}
