package org.panelstream.internal.linear;

import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.estimate.Report;
import org.panelstream.internal.text.Numerals;

/**
 * The variances of the error and of the unit effect.
 *
 * @param unit as estimated, so perhaps negative
 */
record ErrorComponents(double error, double unit) {
  /**
   * Swamy and Arora's components, in Baltagi and Chang's form for unbalanced panels. The error's
   * variance comes from the within regression. With q the residual sum of squares of the between
   * regression weighted by T, σ²ᵤ = (q − (N − K)σ²ₑ) / (n − tr(B⁻¹ ΣT·B_T)).
   */
  static ErrorComponents swamyArora(Moments moments, boolean intercept) {
    double error =
        LinearFit.of(moments, Transform.WITHIN, false)
            .requireRows("the within regression behind the variance components")
            .errorVariance();
    Regression between = new Regression(moments, moments.between(), intercept);
    long df = moments.sample().units() - between.rank();
    if (df < 1) {
      throw PanelException.data(
          "too few units: the between regression behind the variance components has %s for %s"
              .formatted(
                  Numerals.count(moments.sample().units(), "unit"),
                  Numerals.count(between.rank(), "coefficient")));
    }
    if (error * (double) moments.sample().rows() <= moments.rounding(moments.outcome())) {
      throw PanelException.data(
          "the outcome "
              + moments.design().name(moments.outcome())
              + " has no variation within units beyond the regressors', so the error has no variance");
    }
    double trace =
        Matrices.traceOfProduct(
            between.bread(), Matrices.select(moments.between(length -> length), between.kept()));
    return new ErrorComponents(
        error,
        (between.residualSquares() - (double) df * error)
            / ((double) moments.sample().rows() - trace));
  }

  Transform transform() {
    return new Transform(Math.max(0, unit) / error);
  }

  void report(Report report) {
    if (unit < 0) {
      report.warn(
          "the variance of the unit effect came out negative and is set to zero, so the estimates are those of pooled least squares");
    }
    double kept = Math.max(0, unit);
    report.parameter("sigma_unit", Math.sqrt(kept));
    report.parameter("sigma_error", Math.sqrt(error));
    report.parameter("rho", kept / (kept + error));
  }
}
