package org.panelstream.internal.inference;

import java.util.Arrays;
import java.util.List;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Restrictions;
import org.panelstream.internal.text.Names;
import org.panelstream.internal.text.Numerals;

/** Wald's test of linear or nonlinear restrictions on the coefficients, by the delta method. */
public final class RestrictionTest {
  private final Restrictions restrictions;
  private final List<String> terms;

  private RestrictionTest(Restrictions restrictions, List<String> terms) {
    this.restrictions = restrictions;
    this.terms = terms;
  }

  /**
   * Returns the test, or throws a data error that says why there is none.
   *
   * @param clusters how many the covariance rests on, or 0
   */
  public static Estimate.TestResult run(Restrictions restrictions, long clusters, Report report) {
    Estimate estimate = report.estimate();
    RestrictionTest test =
        new RestrictionTest(
            restrictions,
            estimate.coefficients().stream().map(Estimate.Coefficient::term).toList());
    double[] at =
        estimate.coefficients().stream().mapToDouble(Estimate.Coefficient::estimate).toArray();
    Linearised zeros = linearise(restrictions, test.terms, at);
    double[] values = zeros.values();
    DMatrixRMaj covariance = zeros.covariance(WaldTest.covariance(estimate));
    if (!Arrays.stream(values).allMatch(Double::isFinite) || !Matrices.isFinite(covariance)) {
      throw test.fault("a restriction has no finite value or slope at the estimates");
    }
    if (clusters > 0 && values.length >= clusters) {
      throw test.fault(
          "%d clusters can test at most %s at once; test fewer, or cluster more finely"
              .formatted(clusters, Numerals.count(clusters - 1, "restriction")));
    }
    WaldTest wald = WaldTest.of(values, covariance);
    if (wald.restrictions() < values.length) {
      throw test.fault(
          "a restriction has no variance beyond the earlier ones', so it repeats them, contradicts them or names no term");
    }
    return report.reference().joint(restrictions.name(), wald.statistic(), wald.restrictions());
  }

  /** Returns the values and slopes of some restrictions, at given values of the terms. */
  static Linearised linearise(Restrictions restrictions, List<String> terms, double[] at) {
    RestrictionTest test = new RestrictionTest(restrictions, terms);
    return Linearised.of(
        coefficients ->
            restrictions.zeros().stream()
                .map(zero -> zero.toReal(part -> test.known(part, coefficients)))
                .toList(),
        at);
  }

  private PanelException fault(String why) {
    return PanelException.data(
        (restrictions.name().startsWith(Restrictions.NAME) ? "the test " : "")
            + restrictions.name()
            + " cannot be computed: "
            + why);
  }

  /** What is spelt as a term stands for its coefficient, even if it looks like a function. */
  private @Nullable Real known(Expression part, List<Real> coefficients) {
    String name = part instanceof Expression.Column column ? column.name() : part.label();
    int position = Math.max(terms.indexOf(name), terms.indexOf(part.label()));
    if (position < 0 && part.smoothIn().isEmpty() && !(part instanceof Expression.Constant)) {
      throw fault("the estimate has no term \"" + name + "\"; " + Names.hint(name, terms));
    }
    return position < 0 ? null : coefficients.get(position);
  }
}
