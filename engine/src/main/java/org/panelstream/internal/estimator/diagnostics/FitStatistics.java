package org.panelstream.internal.estimator.diagnostics;

import java.util.List;
import java.util.stream.Stream;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Sample;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.linear.UnitTrends;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;

/**
 * Akaike's and Schwarz's criteria, and for a discrete outcome McFadden's 1 − ℓ/ℓ₀. For a continuous
 * one that ratio would change with the unit of measure. An estimator keeps one instance, and calls
 * it after reporting its status.
 */
public final class FitStatistics {
  private final Specification model;
  private final Rival intercept;

  public FitStatistics(Specification model) {
    this.model = model;
    intercept =
        new Rival(
            "intercept",
            model.auxiliary(model.formula().interceptOnly()),
            model.family(),
            UnitEffect.IGNORED);
  }

  public void report(Estimator.Task task, Optimum optimum) {
    Likelihood at = optimum.at();
    Sample sample = optimum.summary().sample();
    long slopes =
        at.design().trends().isEmpty()
            ? 0
            : (long) task.sums().running("slopes", new UnitTrends.Slopes(at.design())).totals()[0];
    long effects =
        at.effect() instanceof Likelihood.Effect.Profiled
            ? (sample.units() + slopes) * at.design().density().unitEffects()
            : 0;
    report(
        task,
        optimum.columns(),
        optimum.logLikelihood(),
        at.theta().size() - at.constraint().count() + effects + at.levels().rank(),
        sample.rows());
  }

  /**
   * Reports the measures of any likelihood.
   *
   * @param columns those of the rows which were used
   * @param parameters all that were estimated, fixed effects included
   */
  public void report(
      Estimator.Task task,
      ColumnChoice.Columns columns,
      double logLikelihood,
      long parameters,
      long rows) {
    task.report().criteria(logLikelihood, parameters, rows);
    if (model.isAuxiliary()
        || !columns.further().isEmpty()
        || !(model.support().endsAtZero() || model.support().isCategorical())) {
      return;
    }
    try {
      task.report()
          .fit(Estimate.FitStatistic.PSEUDO_R2, 1 - logLikelihood / baseline(task, columns));
    } catch (PanelException obstacle) {
      task.report().warn("there is no pseudo-R²: on an intercept alone " + obstacle.getMessage());
    }
  }

  /** Returns ℓ₀: that of one intercept, or for a conditional likelihood that of no coefficients. */
  private double baseline(Estimator.Task task, ColumnChoice.Columns columns) {
    Design design = columns.design();
    if (model.support().isBounded()
        && design.offset() == null
        && model.effect() != UnitEffect.CONDITIONED) {
      double share = columns.meanOutcome();
      return columns.moments().totalWeight()
          * (share * Math.log(share) + (1 - share) * Math.log1p(-share));
    }
    // The variables stay, and absorbed factors become groups, so the same rows are complete.
    List<Design.Variable> factors =
        Stream.concat(design.groups().stream(), design.absorbed().stream()).toList();
    Design bare =
        design
            .withRegressors(List.of())
            .withAbsorbed(List.of())
            .with(draft -> draft.groups = factors);
    if (model.effect() == UnitEffect.CONDITIONED) {
      Likelihood query =
          new Likelihood(
              bare,
              new Likelihood.Effect.Conditioned(),
              List.of(0),
              Numbers.of(0, 0),
              Numbers.of(0),
              Numbers.NONE,
              false);
      return task.sums().running("baseline", query).totals()[Likelihood.LOG];
    }
    OutcomeHistogram histogram = new OutcomeHistogram(bare);
    double maximum =
        histogram.applies()
            ? histogram.logLikelihood(task.sums().running("baseline", histogram))
            : Double.NaN;
    return Double.isNaN(maximum) ? intercept.fit(task, bare).logLikelihood() : maximum;
  }
}
