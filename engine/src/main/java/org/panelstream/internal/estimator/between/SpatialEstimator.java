package org.panelstream.internal.estimator.between;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.analysis.polynomials.PolynomialFunction;
import org.hipparchus.optim.MaxEval;
import org.hipparchus.optim.nonlinear.scalar.GoalType;
import org.hipparchus.optim.univariate.BrentOptimizer;
import org.hipparchus.optim.univariate.SearchInterval;
import org.hipparchus.optim.univariate.UnivariateObjectiveFunction;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.text.Names;

/** Maximum likelihood when the outcome, or its error, depends on the neighbours'. */
final class SpatialEstimator implements Estimator {
  static final Option<Dependence> SPATIAL =
      Option.choice(
          "spatial",
          Dependence.NONE,
          "Whether the outcome depends on the neighbours' outcomes, or its error on theirs.");

  /** The node at which |ρ| is 0.999. */
  private static final int LAST_NODE = 95;

  enum Dependence {
    NONE,
    LAG,
    ERROR
  }

  private final Specification model;
  private List<String> units = List.of();
  private @Nullable LogDeterminant determinant;

  SpatialEstimator(Specification model) {
    this.model = model;
  }

  @Override
  public void estimate(Task task) {
    Design design = task.design().withTimes();
    GatheredRows rows = GatheredRows.of(task.sums(), design);
    task.screen().accept(rows.summary());
    SpatialPanel panel = SpatialPanel.of(model, rows);
    int[] candidates =
        IntStream.range(
                model.formula().intercept() && !model.hasFreeEffects() ? 0 : 1,
                design.outcomeColumn())
            .toArray();
    SpatialLikelihood likelihood =
        new SpatialLikelihood(
            panel,
            model.effect(),
            model.get(SPATIAL) == Dependence.ERROR,
            candidates,
            design.outcomeColumn());
    Report report = task.report();
    report.collinear(
        design,
        candidates,
        likelihood.kept,
        model.hasFreeEffects() ? "the unit effects or earlier terms" : "earlier terms");
    if (!Double.isFinite(likelihood.at(0).value())
        || (panel.periods() < 2 && model.effect() != UnitEffect.IGNORED)) {
      throw PanelException.data("too few rows: the terms and effects leave no residual");
    }
    LogDeterminant logs =
        determinant != null && units.equals(rows.units()) ? determinant : new LogDeterminant(panel);
    determinant = logs;
    units = rows.units();
    int centre =
        IntStream.rangeClosed(-LAST_NODE / 2, LAST_NODE / 2)
            .boxed()
            .max(
                Comparator.comparingDouble(
                    node -> {
                      double rho = Math.tanh(node * LogDeterminant.SPACING);
                      return likelihood.at(rho).value() + panel.periods() * logs.rough(rho);
                    }))
            .orElseThrow();
    while (true) {
      double node = centre * LogDeterminant.SPACING;
      PolynomialFunction log = logs.around(centre, task.sums().workers());
      double best =
          new BrentOptimizer(1e-10, 1e-10)
              .optimize(
                  MaxEval.unlimited(),
                  GoalType.MAXIMIZE,
                  new SearchInterval(-LogDeterminant.SPACING, LogDeterminant.SPACING),
                  new UnivariateObjectiveFunction(
                      shift ->
                          likelihood.at(Math.tanh(node + shift)).value()
                              + panel.periods() * log.value(shift)))
              .getPoint();
      if (Math.abs(centre) == LAST_NODE) {
        report.notConverged(
            "the spatial parameter runs to "
                + Integer.signum(centre)
                + "; common shocks can cause that, so add factor("
                + model.keys().time()
                + ")");
      }
      if (Math.abs(best) < 0.75 * LogDeterminant.SPACING || Math.abs(centre) == LAST_NODE) {
        double rho = Math.tanh(node + best);
        double rate = 1 / (1 - rho * rho);
        double slope = log.polynomialDerivative().value(best);
        report(
            task,
            panel,
            likelihood,
            likelihood.at(rho),
            new double[] {
              log.value(best),
              slope * rate,
              (log.polynomialDerivative().polynomialDerivative().value(best) + 2 * rho * slope)
                  * rate
                  * rate
            });
        return;
      }
      centre += (int) Math.signum(best);
    }
  }

  /** Takes the log determinant with its first two derivatives. */
  private void report(
      Task task,
      SpatialPanel panel,
      SpatialLikelihood likelihood,
      SpatialLikelihood.Profile at,
      double[] log) {
    DMatrixRMaj information = likelihood.information(at, log[2]);
    OrderedCholesky factor = OrderedCholesky.of(information, 1e-14);
    if (factor.rank() < information.numRows) {
      throw PanelException.data("the spatial parameter is not identified beside these terms");
    }
    DMatrixRMaj variance = factor.inverse();
    int size = likelihood.kept.length;
    Report report = task.report();
    report.coefficients(task.design(), likelihood.kept, at.beta(), variance, Reference.NORMAL);
    report.parameter(
        "spatial_" + Names.of(model.get(SPATIAL)), at.rho(), Math.sqrt(variance.get(size, size)));
    report.positiveParameter(
        "sigma_error",
        Math.sqrt(at.variance()),
        Math.sqrt(variance.get(size + 1, size + 1) / (4 * at.variance())));
    if (model.effect() == UnitEffect.RANDOM) {
      report.parameter(
          "sigma_unit", Math.sqrt(at.variance() * (1 / at.weight() - 1) / panel.periods()));
      if (at.weight() == 1) {
        report.warn(
            "the variance of the unit effects is estimated at zero, so the fit is the pooled one");
      }
    }
    report.fit(Estimate.FitStatistic.LOG_LIKELIHOOD, at.value() + panel.periods() * log[0]);
    if (model.get(CommonOptions.EFFECTS)) {
      impacts(
          task,
          Arrays.stream(likelihood.kept)
              .mapToObj(j -> j == 0 || task.design().isHidden(j) ? "" : task.design().name(j))
              .toList(),
          at,
          variance,
          -log[1] / panel.units(),
          -log[2] / panel.units());
    }
  }

  /**
   * Reports LeSage and Pace's (2009) mean effects of each term, with any {@code near()} of it, on a
   * unit's own outcome and on all outcomes.
   *
   * @param echo the mean diagonal of W(I − ρW)⁻¹, and then its slope
   */
  private static void impacts(
      Task task,
      List<String> names,
      SpatialLikelihood.Profile at,
      DMatrixRMaj variance,
      double echo,
      double echoSlope) {
    double rho = at.rho();
    double total = 1 / (1 - rho);
    // For each kind, the multipliers of the own and the neighbours' coefficient, and their slopes.
    double[] direct = {1 + rho * echo, echo, echo + rho * echoSlope, echoSlope};
    double[] all = {total, total, total * total, total * total};
    List<String> terms =
        names.stream()
            .filter(name -> !name.isEmpty())
            .map(name -> name.replaceFirst("^near\\((.*)\\)$", "$1"))
            .distinct()
            .toList();
    for (Map.Entry<String, double[]> kind :
        List.of(
            Map.entry("direct", direct),
            Map.entry("indirect", Matrices.plus(all, -1, direct)),
            Map.entry("total", all))) {
      for (String term : terms) {
        int[] positions = {names.indexOf(term), names.indexOf("near(" + term + ")")};
        double[] gradient = new double[variance.numRows];
        double value = 0;
        for (int i = 0; i < 2; i++) {
          if (positions[i] >= 0) {
            value += kind.getValue()[i] * at.beta()[positions[i]];
            gradient[positions[i]] = kind.getValue()[i];
            gradient[names.size()] += kind.getValue()[2 + i] * at.beta()[positions[i]];
          }
        }
        task.report()
            .effect(
                kind.getKey() + "(" + term + ")",
                value,
                Math.sqrt(Matrices.quadratic(variance, gradient)));
      }
    }
  }
}
