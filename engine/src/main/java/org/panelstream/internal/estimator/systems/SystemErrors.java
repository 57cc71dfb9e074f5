package org.panelstream.internal.estimator.systems;

import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.model.Report;

/** The covariance between the equations' errors, and between their units' effects. */
record SystemErrors(DMatrixRMaj error, DMatrixRMaj unit, boolean random, boolean truncated) {

  static SystemErrors identity(int equations) {
    return new SystemErrors(
        CommonOps_DDRM.identity(equations), new DMatrixRMaj(equations, equations), false, false);
  }

  /**
   * Returns the precision of a unit's mean residuals, for each of its rows; at a length of 0, that
   * of the deviations.
   */
  DMatrixRMaj precision(double length) {
    return OrderedCholesky.of(Matrices.plus(error, length, unit), 0).inverse();
  }

  void report(Report report, List<String> outcomes) {
    report(report, outcomes, error, "cor", "sigma_error");
    if (random) {
      report(report, outcomes, unit, "cor_unit", "sigma_unit");
    }
    if (truncated) {
      report.warn(
          "the unit effects' covariance had a negative eigenvalue, which is set to zero: a variance is at zero, or a correlation at ±1");
    }
  }

  private static void report(
      Report report,
      List<String> outcomes,
      DMatrixRMaj covariance,
      String correlation,
      String spread) {
    for (int a = 0; a < outcomes.size(); a++) {
      for (int b = a + 1; b < outcomes.size(); b++) {
        report.parameter(
            correlation + "(" + outcomes.get(a) + "," + outcomes.get(b) + ")",
            covariance.get(a, b) / Math.sqrt(covariance.get(a, a) * covariance.get(b, b)));
      }
    }
    for (int a = 0; a < outcomes.size(); a++) {
      report.parameter(spread + "(" + outcomes.get(a) + ")", Math.sqrt(covariance.get(a, a)));
    }
  }
}
