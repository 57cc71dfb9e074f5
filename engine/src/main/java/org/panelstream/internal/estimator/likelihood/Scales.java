package org.panelstream.internal.estimator.likelihood;

import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;

/**
 * The sizes against which a step is judged, taken from the columns' moments.
 *
 * @param products X′X of the columns in the index, with rows weighing 1 on average
 * @param information about what one row contributes to the information about its index
 */
public record Scales(DMatrixRMaj products, double rows, double information) {
  /** Returns the scales with more parameters, given each one's sum of squared rates. */
  public Scales with(double[] squares) {
    DMatrixRMaj wider = CommonOps_DDRM.diag(Matrices.concat(new double[products.numRows], squares));
    CommonOps_DDRM.insert(products, wider, 0, 0);
    return new Scales(wider, rows, information);
  }

  /** Returns the scales with those of further equations. */
  Scales beside(List<DMatrixRMaj> further) {
    DMatrixRMaj all = products;
    for (DMatrixRMaj block : further) {
      DMatrixRMaj wider = new DMatrixRMaj(all.numRows + block.numRows, all.numRows + block.numRows);
      CommonOps_DDRM.insert(all, wider, 0, 0);
      CommonOps_DDRM.insert(block, wider, all.numRows, all.numRows);
      all = wider;
    }
    return new Scales(all, rows, information);
  }

  /** Returns Σ(Δη)² over the rows. */
  public double indexChange(double[] step) {
    return Matrices.quadratic(products, step);
  }

  /** Returns how much of the index's change is due to one parameter. */
  public double contribution(double[] step, int j) {
    return Math.abs(step[j]) * Math.sqrt(products.get(j, j));
  }
}
