package org.panelstream.internal.algebra;

import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;

/** Linear restrictions Rθ = q, of full rank. */
public record Constraint(Numbers rows, Numbers values) {
  public static final Constraint NONE = new Constraint(Numbers.NONE, Numbers.NONE);

  /**
   * How many times its own information a restriction is given, so that it settles any flat
   * direction.
   */
  private static final double STIFFNESS = 100;

  public int count() {
    return values.size();
  }

  public DMatrixRMaj matrix() {
    return DMatrixRMaj.wrap(count(), rows.size() / count(), rows.toArray());
  }

  /** Returns the restrictions on γ, where θ = map·γ + shift. */
  public Constraint through(DMatrixRMaj map, double[] shift) {
    return count() == 0
        ? this
        : new Constraint(Numbers.of(Matrices.times(matrix(), map).data), Numbers.of(gap(shift)));
  }

  /** Returns these restrictions, and one that holds a parameter at a value. */
  public Constraint holding(int parameter, int size, double value) {
    return new Constraint(
        Numbers.of(
            Matrices.concat(rows.toArray(), Matrices.selector(new int[] {parameter}, size).data)),
        Numbers.of(Matrices.concat(values.toArray(), new double[] {value})));
  }

  private double[] gap(double[] theta) {
    return Matrices.plus(values.toArray(), -1, Matrices.times(matrix(), theta));
  }

  /** Returns BR′(RBR′)⁻¹. */
  private DMatrixRMaj gain(DMatrixRMaj bread) {
    return Matrices.times(
        Matrices.times(bread, Matrices.transpose(matrix())),
        Spectrum.uphillInverse(Matrices.congruent(matrix(), bread)));
  }

  /** Returns the nearest point that meets them, as measured by the inverse of a matrix. */
  public double[] impose(double[] theta, DMatrixRMaj bread) {
    return count() == 0 ? theta : Matrices.plus(theta, 1, Matrices.times(gain(bread), gap(theta)));
  }

  /**
   * Returns the inverse of an information within the directions that stay free, given its whole
   * inverse.
   */
  public DMatrixRMaj confine(DMatrixRMaj bread) {
    return count() == 0
        ? bread
        : Matrices.congruent(
            Matrices.plus(
                CommonOps_DDRM.identity(bread.numRows), -1, Matrices.times(gain(bread), matrix())),
            bread);
  }

  /** Returns an information that is the same in the free directions, and positive in the others. */
  public DMatrixRMaj stiffen(DMatrixRMaj information) {
    DMatrixRMaj stiff = information.copy();
    for (int i = 0; i < count(); i++) {
      DMatrixRMaj row = DMatrixRMaj.wrap(stiff.numRows, 1, Matrices.row(matrix(), i));
      double variance =
          IntStream.range(0, row.numRows)
              .filter(j -> information.get(j, j) != 0)
              .mapToDouble(j -> row.get(j) * row.get(j) / Math.abs(information.get(j, j)))
              .sum();
      CommonOps_DDRM.multAddTransB(variance == 0 ? 1 : STIFFNESS / variance, row, row, stiff);
    }
    return stiff;
  }
}
