package org.panelstream.internal.inference;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Constraint;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Restrictions;
import org.panelstream.internal.model.Specification;

/** The option {@code restrict}. */
public final class Restricted {
  /** The share of a term that restrictions must fix for it to be fixed, short of rounding. */
  private static final double FIXED = 1 - 1e-10;

  private Restricted() {}

  /** Returns a model's restrictions on some terms, or throws a data error. */
  public static Constraint on(Specification model, List<String> terms) {
    double[] rows = new double[0];
    double[] values = new double[0];
    double[] elsewhere =
        IntStream.range(0, terms.size()).mapToDouble(j -> Math.sqrt(j + 2.0)).toArray();
    for (Restrictions given : model.options().all(CommonOptions.RESTRICT)) {
      Linearised zeros = RestrictionTest.linearise(given, terms, new double[terms.size()]);
      if (!Arrays.equals(
              zeros.jacobian().data,
              RestrictionTest.linearise(given, terms, elsewhere).jacobian().data)
          || !Matrices.isFinite(zeros.jacobian())) {
        throw PanelException.data(given.name() + " is not linear in the coefficients");
      }
      rows = Matrices.concat(rows, zeros.jacobian().data);
      values =
          Matrices.concat(values, Arrays.stream(zeros.values()).map(value -> -value).toArray());
      DMatrixRMaj matrix = DMatrixRMaj.wrap(values.length, terms.size(), rows);
      if (OrderedCholesky.of(
                  Matrices.times(matrix, Matrices.transpose(matrix)), OrderedCholesky.COLLINEAR)
              .rank()
          < values.length) {
        throw PanelException.data(
            given.name() + " repeats or contradicts the earlier restrictions, or names no term");
      }
    }
    return new Constraint(Numbers.of(rows), Numbers.of(values));
  }

  /**
   * Has a report's coefficients meet the restrictions, and takes the rounding out of those that
   * they fix.
   */
  public static void impose(Specification model, Report report) {
    if (!model.options().has(CommonOptions.RESTRICT)) {
      return;
    }
    Estimate estimate = report.estimate();
    Constraint constraint =
        on(model, estimate.coefficients().stream().map(Estimate.Coefficient::term).toList());
    double[] values =
        estimate.coefficients().stream().mapToDouble(Estimate.Coefficient::estimate).toArray();
    DMatrixRMaj covariance = WaldTest.covariance(estimate);
    if (!model.has(MethodDescriptor.Feature.RESTRICTIONS)) {
      if (!Matrices.isFinite(covariance)
          || OrderedCholesky.of(
                      Matrices.congruent(constraint.matrix(), covariance),
                      OrderedCholesky.COLLINEAR)
                  .rank()
              < constraint.count()) {
        throw PanelException.data(
            "the restrictions cannot be imposed, since the estimates have no variance along them");
      }
      values = constraint.impose(values, covariance);
      covariance = constraint.confine(covariance);
      report.forgetFit();
      report.warn(
          "method "
              + model.method().name()
              + " imposes restrictions by minimum distance, so all but the coefficients is of the unrestricted fit");
    }
    DMatrixRMaj identity = CommonOps_DDRM.identity(values.length);
    DMatrixRMaj free = constraint.confine(identity);
    double[] fixed = constraint.impose(new double[values.length], identity);
    for (int j = 0; j < values.length; j++) {
      if (1 - free.get(j, j) > FIXED) {
        values[j] = fixed[j];
        CommonOps_DDRM.scaleRow(0, covariance, j);
        CommonOps_DDRM.scaleCol(0, covariance, j);
      }
    }
    report.revise(values, covariance);
  }
}
