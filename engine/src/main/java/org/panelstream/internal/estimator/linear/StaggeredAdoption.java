package org.panelstream.internal.estimator.linear;

import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.sum.Sums;

/**
 * Warns when two-way fixed effects meet a treatment that units adopt at different times. Units that
 * are already treated then serve as controls, so an effect that changes over time or between
 * cohorts biases the estimate (Goodman-Bacon 2021; Sun and Abraham 2021).
 */
final class StaggeredAdoption {
  private StaggeredAdoption() {}

  static void check(Specification model, Sums sums, LinearFit fit, Report report) {
    if (model.effect() != UnitEffect.FIXED
        || model.keys().time() == null
        || !model.hasTimeEffects()
        || model.expressions().anyMatch(Expression.Cohorts.class::isInstance)) {
      return;
    }
    Design design = fit.raw().design();
    List<Design.Regressor> dummies =
        Arrays.stream(fit.regression().kept())
            .filter(column -> !model.trends().isEmpty() || isBinary(fit.raw(), column))
            .mapToObj(column -> design.regressors().get(column - 1))
            .filter(regressor -> !isPeriodDummy(model, design, regressor))
            .toList();
    if (dummies.isEmpty()) {
      return;
    }
    AdoptionTiming query = new AdoptionTiming(design.withRegressors(dummies).withTimes());
    Summary summary = sums.running("switches", query);
    Set<String> terms = new LinkedHashSet<>();
    for (int j = 0; j < dummies.size(); j++) {
      boolean event = isEventTime(design, dummies.get(j));
      if (event ? query.isStaggeredPulse(summary, j) : query.isStaggeredStep(summary, j)) {
        terms.add(event ? query.design().term(j + 1) : dummies.get(j).name());
      }
    }
    if (!terms.isEmpty()) {
      report.warn(
          "adoption is staggered: units switch %s on in different periods, so those already treated serve as controls, and the estimates are biased if the effect differs between cohorts or changes in ways that the model leaves out; methods did and did-imputation allow for that, as does sunab(cohort, period)"
              .formatted(String.join(", ", terms)));
    }
  }

  /** Tells from the moments alone whether a column's variance is m(1 − m), as a dummy's is. */
  private static boolean isBinary(Moments moments, int column) {
    double shift = moments.mean(column);
    double mean = moments.origin().centres().get(column) + shift;
    double squares = moments.matrix(Transform.POOLED).get(column, column) / moments.totalWeight();
    return Math.abs(squares - shift * shift - mean * (1 - mean)) < 1e-9;
  }

  /** Tells whether a column is one period's dummy, alone or in a product. */
  private static boolean isPeriodDummy(
      Specification model, Design design, Design.Regressor regressor) {
    return factors(design, regressor).anyMatch(factor -> model.isTime(factor.argument()));
  }

  private static boolean isEventTime(Design design, Design.Regressor regressor) {
    return factors(design, regressor).anyMatch(LevelChoice::isIndicators);
  }

  private static Stream<Expression.Factor> factors(Design design, Design.Regressor regressor) {
    return regressor.parts().stream()
        .map(part -> design.variables().get(part.variable()).expression())
        .filter(Expression.Factor.class::isInstance)
        .map(Expression.Factor.class::cast);
  }
}
