package org.panelstream.internal.algebra;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.decomposition.TriangularSolver_DDRM;

/**
 * Factors a positive semi-definite matrix in the order of its columns, passing over each column
 * that the earlier ones explain. Libraries pivot by size instead, which would not drop the later
 * term.
 */
public final class OrderedCholesky {
  /** A column is collinear if less than this share of its sum of squares is its own. */
  public static final double COLLINEAR = 1e-11;

  private final int[] kept;
  private final double[][] lower;

  /**
   * Factors some of a matrix's columns.
   *
   * @param candidates ascending
   * @param floors for each column of the matrix, the pivot that it must exceed
   */
  public OrderedCholesky(DMatrixRMaj matrix, int[] candidates, double[] floors) {
    int[] chosen = new int[candidates.length];
    double[][] rows = new double[candidates.length][];
    int rank = 0;
    for (int column : candidates) {
      double[] row = new double[rank + 1];
      double pivot = matrix.get(column, column);
      for (int j = 0; j < rank; j++) {
        double entry = matrix.get(column, chosen[j]);
        for (int i = 0; i < j; i++) {
          entry -= row[i] * rows[j][i];
        }
        row[j] = entry / rows[j][j];
        pivot -= row[j] * row[j];
      }
      if (pivot > floors[column] && pivot > 0) {
        row[rank] = Math.sqrt(pivot);
        rows[rank] = row;
        chosen[rank++] = column;
      }
    }
    kept = Arrays.copyOf(chosen, rank);
    lower = Arrays.copyOf(rows, rank);
  }

  /** Factors a whole matrix, judging each column against its own diagonal entry. */
  public static OrderedCholesky of(DMatrixRMaj matrix, double tolerance) {
    double[] floors = new double[matrix.numRows];
    Arrays.setAll(floors, j -> tolerance * matrix.get(j, j));
    return new OrderedCholesky(matrix, IntStream.range(0, matrix.numRows).toArray(), floors);
  }

  public int[] kept() {
    return kept.clone();
  }

  public int rank() {
    return kept.length;
  }

  /** Solves the system of the kept columns. Both vectors have an entry for each of those. */
  public double[] solve(double[] right) {
    double[] x = forward(right);
    for (int i = x.length - 1; i >= 0; i--) {
      x[i] /= lower[i][i];
      for (int j = 0; j < i; j++) {
        x[j] -= lower[i][j] * x[i];
      }
    }
    return x;
  }

  private double[] forward(double[] right) {
    double[] x = right.clone();
    for (int i = 0; i < x.length; i++) {
      for (int j = 0; j < i; j++) {
        x[i] -= lower[i][j] * x[j];
      }
      x[i] /= lower[i][i];
    }
    return x;
  }

  /** Returns L⁻¹, a lower triangle that turns the kept columns into orthonormal ones. */
  public DMatrixRMaj whitener() {
    DMatrixRMaj inverse = new DMatrixRMaj(rank(), rank());
    for (int i = 0; i < rank(); i++) {
      System.arraycopy(lower[i], 0, inverse.data, i * rank(), i + 1);
    }
    TriangularSolver_DDRM.invertLower(inverse.data, rank());
    return inverse;
  }

  /** Returns the inverse of the kept rows and columns. */
  public DMatrixRMaj inverse() {
    DMatrixRMaj whitener = whitener();
    return Matrices.times(CommonOps_DDRM.transpose(whitener, null), whitener);
  }

  /** Returns the inverse among all of so many columns, with zeros for those that were not kept. */
  public DMatrixRMaj generalisedInverse(int size) {
    return rank() == 0
        ? new DMatrixRMaj(size, size)
        : Matrices.congruent(Matrices.transpose(Matrices.selector(kept(), size)), inverse());
  }
}
