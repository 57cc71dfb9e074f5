package org.panelstream.internal.algebra;

import java.util.Arrays;
import java.util.function.DoubleUnaryOperator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.DoubleStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.ejml.dense.row.factory.DecompositionFactory_DDRM;

/** The eigenvalues of a symmetric matrix whose rows and columns are first brought to one scale. */
public final class Spectrum {
  private final double[] values;

  /** The eigenvectors as columns, each row divided by its scale. */
  private final DMatrixRMaj vectors;

  /**
   * Decomposes a finite matrix.
   *
   * @param squares the square of each row's scale, such as a diagonal
   */
  public Spectrum(DMatrixRMaj matrix, IntToDoubleFunction squares) {
    int size = matrix.numRows;
    double[] scales = new double[size];
    Arrays.setAll(
        scales,
        i -> squares.applyAsDouble(i) == 0 ? 1 : Math.sqrt(Math.abs(squares.applyAsDouble(i))));
    DMatrixRMaj scaled = matrix.copy();
    CommonOps_DDRM.divideRows(scales, scaled);
    CommonOps_DDRM.divideCols(scaled, scales);
    var eigen = DecompositionFactory_DDRM.eig(size, true, true);
    boolean found = eigen.decompose(scaled);
    values = new double[size];
    vectors = new DMatrixRMaj(size, size);
    for (int j = 0; j < size; j++) {
      values[j] = found ? eigen.getEigenvalue(j).real : Double.NaN;
      for (int i = 0; found && i < size; i++) {
        vectors.set(i, j, eigen.getEigenVector(j).get(i) / scales[i]);
      }
    }
  }

  public DoubleStream values() {
    return Arrays.stream(values);
  }

  /**
   * Returns the matrix's inverse, with each eigenvalue's reciprocal replaced by a function of it.
   */
  public DMatrixRMaj inverse(DoubleUnaryOperator reciprocal) {
    return Matrices.congruent(vectors, CommonOps_DDRM.diag(values().map(reciprocal).toArray()));
  }

  /** Returns the eigenvectors as columns, each row divided by its scale. */
  public DMatrixRMaj vectors() {
    return vectors.copy();
  }

  /**
   * Returns the inverse with each eigenvalue replaced by its size, which makes a Newton step lead
   * uphill.
   */
  public static DMatrixRMaj uphillInverse(DMatrixRMaj information) {
    return new Spectrum(information, i -> information.get(i, i))
        .inverse(value -> 1 / Math.max(Math.abs(value), 1e-10));
  }

  /** Returns the symmetric square root of a covariance, whose negative eigenvalues are rounding. */
  public static DMatrixRMaj squareRoot(DMatrixRMaj covariance) {
    return new Spectrum(covariance, i -> 1).inverse(value -> Math.sqrt(Math.max(0, value)));
  }
}
