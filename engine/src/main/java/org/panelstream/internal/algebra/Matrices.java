package org.panelstream.internal.algebra;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** The few matrix expressions that estimators share, each returning a new value. */
public final class Matrices {
  private Matrices() {}

  /** Returns the symmetric matrix whose lower triangle is packed by rows from {@code offset}. */
  public static DMatrixRMaj unpack(double[] packed, int offset, int size) {
    DMatrixRMaj matrix = new DMatrixRMaj(size, size);
    int at = offset;
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        matrix.unsafe_set(i, j, packed[at]);
        matrix.unsafe_set(j, i, packed[at++]);
      }
    }
    return matrix;
  }

  /** Returns the diagonal of a packed triangle. */
  public static double[] diagonal(double[] packed, int offset, int size) {
    double[] diagonal = new double[size];
    Arrays.setAll(diagonal, i -> packed[offset + i * (i + 3) / 2]);
    return diagonal;
  }

  public static double[] concat(double[]... parts) {
    double[] all = new double[0];
    for (double[] part : parts) {
      all = Arrays.copyOf(all, all.length + part.length);
      System.arraycopy(part, 0, all, all.length - part.length, part.length);
    }
    return all;
  }

  /** Returns these rows and the same columns. */
  public static DMatrixRMaj select(DMatrixRMaj matrix, int[] indices) {
    DMatrixRMaj part = new DMatrixRMaj(indices.length, indices.length);
    for (int i = 0; i < indices.length; i++) {
      for (int j = 0; j < indices.length; j++) {
        part.unsafe_set(i, j, matrix.get(indices[i], indices[j]));
      }
    }
    return part;
  }

  public static double[] select(double[] vector, int[] indices) {
    double[] part = new double[indices.length];
    Arrays.setAll(part, i -> vector[indices[i]]);
    return part;
  }

  public static DMatrixRMaj scaled(double factor, DMatrixRMaj matrix) {
    DMatrixRMaj result = matrix.copy();
    CommonOps_DDRM.scale(factor, result);
    return result;
  }

  /** Returns A + factor·B. */
  public static DMatrixRMaj plus(DMatrixRMaj a, double factor, DMatrixRMaj b) {
    DMatrixRMaj result = a.copy();
    CommonOps_DDRM.addEquals(result, factor, b);
    return result;
  }

  /** Returns a + factor·b. */
  public static double[] plus(double[] a, double factor, double[] b) {
    double[] result = new double[a.length];
    Arrays.setAll(result, i -> a[i] + factor * b[i]);
    return result;
  }

  public static DMatrixRMaj times(DMatrixRMaj a, DMatrixRMaj b) {
    return a.numCols == 0 || a.numRows == 0 || b.numCols == 0
        ? new DMatrixRMaj(a.numRows, b.numCols)
        : CommonOps_DDRM.mult(a, b, null);
  }

  public static double[] times(DMatrixRMaj matrix, double[] vector) {
    return times(matrix, DMatrixRMaj.wrap(vector.length, 1, vector)).data;
  }

  /** Returns A·S·A′ for a symmetric S. */
  public static DMatrixRMaj congruent(DMatrixRMaj a, DMatrixRMaj symmetric) {
    DMatrixRMaj result = times(times(a, symmetric), CommonOps_DDRM.transpose(a, null));
    for (int i = 0; i < result.numRows; i++) {
      for (int j = 0; j < i; j++) {
        result.unsafe_set(j, i, result.unsafe_get(i, j));
      }
    }
    return result;
  }

  public static double dot(double[] a, double[] b) {
    double sum = 0;
    for (int i = 0; i < a.length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
  }

  /** Returns v′Av. */
  public static double quadratic(DMatrixRMaj matrix, double[] vector) {
    return dot(vector, times(matrix, vector));
  }

  /** Returns the trace of A·B for symmetric matrices. */
  public static double traceOfProduct(DMatrixRMaj a, DMatrixRMaj b) {
    return dot(a.data, b.data);
  }

  public static boolean isFinite(DMatrixRMaj matrix) {
    return Arrays.stream(matrix.data).allMatch(Double::isFinite);
  }

  /** Returns the matrix that picks these entries from a vector of some length. */
  public static DMatrixRMaj selector(int[] indices, int length) {
    DMatrixRMaj selector = new DMatrixRMaj(indices.length, length);
    for (int i = 0; i < indices.length; i++) {
      selector.set(i, indices[i], 1);
    }
    return selector;
  }

  public static double[] row(DMatrixRMaj matrix, int row) {
    return Arrays.copyOfRange(matrix.data, row * matrix.numCols, (row + 1) * matrix.numCols);
  }

  /** Returns the sample covariance of two or more vectors. */
  public static DMatrixRMaj covariance(List<double[]> sample) {
    double[] mean = mean(sample);
    DMatrixRMaj sum = new DMatrixRMaj(mean.length, mean.length);
    for (double[] one : sample) {
      DMatrixRMaj deviation = DMatrixRMaj.wrap(mean.length, 1, plus(one, -1, mean));
      CommonOps_DDRM.multAddTransB(1.0 / (sample.size() - 1), deviation, deviation, sum);
    }
    return sum;
  }

  public static double[] diagonal(DMatrixRMaj matrix) {
    double[] diagonal = new double[matrix.numRows];
    Arrays.setAll(diagonal, i -> matrix.get(i, i));
    return diagonal;
  }

  public static DMatrixRMaj transpose(DMatrixRMaj matrix) {
    return CommonOps_DDRM.transpose(matrix, null);
  }

  /** Returns some rows and some columns. */
  public static DMatrixRMaj select(DMatrixRMaj matrix, int[] rows, int[] columns) {
    DMatrixRMaj part = new DMatrixRMaj(rows.length, columns.length);
    Arrays.setAll(
        part.data, at -> matrix.get(rows[at / columns.length], columns[at % columns.length]));
    return part;
  }

  public static double[] mean(List<double[]> sample) {
    double[] mean = new double[sample.get(0).length];
    for (double[] one : sample) {
      mean = plus(mean, 1.0 / sample.size(), one);
    }
    return mean;
  }
}
