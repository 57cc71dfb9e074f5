package org.panelstream.internal.estimator.frontier;

import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Level;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.likelihood.RowTerms;
import org.panelstream.internal.estimator.search.LikelihoodSearch;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.Kernel;
import org.panelstream.internal.sum.Query;
import org.panelstream.internal.vector.Vectors;

/**
 * A frontier by maximum likelihood. If the residuals of least squares are skewed the wrong way,
 * least squares with no inefficiency is itself a maximum (Waldman 1982), and stands in for a search
 * that finds none.
 */
final class FrontierEstimator implements Estimator {
  private final Frontier family;
  private final Specification model;
  private final LikelihoodSearch search;
  private final LikelihoodSearch ordinary;

  /**
   * The last converged estimate, at which efficiencies are kept current, and the skew that was
   * found with it.
   */
  private @Nullable Efficiencies anchor;

  private boolean wrongSkew;

  FrontierEstimator(Specification model) {
    this.model = model;
    family = (Frontier) model.family();
    search = new LikelihoodSearch(model);
    ordinary = new LikelihoodSearch(model);
  }

  @Override
  public void estimate(Task task) {
    Optimum optimum = null;
    PanelException obstacle = null;
    try {
      optimum =
          search.find(family.form() == Frontier.Form.DECAYING ? task.with(decaying(task)) : task);
    } catch (PanelException none) {
      obstacle = none;
    }
    Report report = task.report();
    if (optimum == null || Double.isNaN(optimum.errorBound()) || anchor == null) {
      Optimum line =
          ordinary.find(
              new Task(
                  task.design().withFamily(family.as(Frontier.Form.ABSENT)),
                  task.sums().under("ordinary"),
                  true,
                  new Report("", model, ""),
                  task.screen()));
      wrongSkew =
          task.sums().pass(new Skewness(line.at())).totals()[0] * (family.cost() ? -1 : 1) > 0;
      if (wrongSkew
          && (optimum == null
              || optimum.failure() != null
              || optimum.logLikelihood() < line.logLikelihood())) {
        new ColumnChoice(model).report(report, line.columns());
        reportFit(report, line);
        report.parameter("sigma_inefficiency", 0);
        report.fit(Estimate.FitStatistic.MEAN_EFFICIENCY, 1);
        report.warn(
            skew()
                + ", so the variance of inefficiency is estimated at zero and these are the estimates of least squares");
        anchor = null;
        return;
      }
      if (optimum == null) {
        throw requireNonNull(obstacle);
      }
      anchor = new Efficiencies(optimum.at());
    }
    reportFit(report, optimum);
    double[] totals = task.sums().running("efficiency", anchor).totals();
    report.fit(Estimate.FitStatistic.MEAN_EFFICIENCY, totals[1] / totals[0]);
    report.predictor(new Efficiencies(optimum.at()));
    if (wrongSkew) {
      report.warn(skew() + ", so the data give little sign of inefficiency");
    }
  }

  private String skew() {
    return "the residuals are skewed the wrong way for a "
        + (family.cost() ? "cost frontier" : "production frontier (for costs, give --cost)");
  }

  private static void reportFit(Report report, Optimum optimum) {
    optimum.report(report);
    report.criteria(
        optimum.logLikelihood(),
        optimum.theta().length - optimum.at().constraint().count(),
        report.sample().rows());
  }

  private Design decaying(Task task) {
    List<Level> periods =
        requireNonNull(
            FactorLevels.of(model, task).present(Expression.Call.PERIOD, task.design()).levels());
    return task.design()
        .with(
            draft ->
                draft.density =
                    family.decayingUntil(
                        periods.isEmpty() ? 0 : periods.get(periods.size() - 1).number()));
  }

  /** The sum of the cubed residuals. */
  public record Skewness(Likelihood at) implements Query {
    @Override
    public Design design() {
      return at.design();
    }

    @Override
    public int width() {
      return 1;
    }

    @Override
    public Kernel kernel(Vectors vectors) {
      RowTerms terms = new RowTerms(at, vectors);
      return (tile, into) -> {
        terms.load(tile);
        double[] weights = Objects.requireNonNullElse(tile.weights(), tile.column(0));
        for (int row = 0; row < tile.rows(); row++) {
          double residual = tile.outcome()[row] - terms.base[row];
          into.totals()[0] += weights[row] * residual * residual * residual;
        }
      };
    }
  }
}
