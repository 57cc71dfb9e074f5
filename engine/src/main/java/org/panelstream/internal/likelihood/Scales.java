package org.panelstream.internal.likelihood;

import java.util.Arrays;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;

/**
 * The sizes against which a step is judged, taken from the columns' moments.
 *
 * @param products X′X of the columns in the index, with rows weighing 1 on average
 * @param information about what one row contributes to the information about its index
 */
record Scales(DMatrixRMaj products, double rows, double information) {
  /**
   * Returns Σ(Δη)² over the rows. A parameter beyond the coefficients multiplies a standard normal.
   */
  double indexChange(double[] step) {
    double change = Matrices.quadratic(products, Arrays.copyOf(step, products.numRows));
    for (int j = products.numRows; j < step.length; j++) {
      change += rows * step[j] * step[j];
    }
    return change;
  }

  /** Returns how much of the index's change is due to one parameter. */
  double contribution(double[] step, int j) {
    return Math.abs(step[j]) * Math.sqrt(j < products.numRows ? products.get(j, j) : rows);
  }
}
