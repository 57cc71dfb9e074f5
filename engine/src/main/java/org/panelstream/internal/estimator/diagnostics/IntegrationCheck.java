package org.panelstream.internal.estimator.diagnostics;

import java.util.Locale;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.estimator.likelihood.Evaluation;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.likelihood.Parameters;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.sum.Sums;

/**
 * Says how far twice the quadrature nodes, or twice as many other draws, would move the answer, as
 * judged by one Newton step under that finer rule. That takes a pass, so an incremental estimate
 * repeats the last verdict.
 */
final class IntegrationCheck {
  /** The changes that matter, in standard errors. */
  private static final double NOTABLE_BY_NODES = 0.05;

  private static final double NOTABLE_BY_DRAWS = 0.1;

  private static final int MOST_NODES = 128;

  private @Nullable Likelihood checked;
  private double change = Double.NaN;

  void run(Estimator.Task task, Optimum optimum) {
    if (optimum.failure() != null) {
      return;
    }
    Likelihood.Effect effect = optimum.at().effect();
    if (effect instanceof Likelihood.Effect.Integrated rule && rule.nodes() < MOST_NODES) {
      int more = Math.min(MOST_NODES, 2 * rule.nodes());
      if (change(task.sums(), optimum, new Likelihood.Effect.Integrated(more)) > NOTABLE_BY_NODES) {
        task.report()
            .warn(
                String.format(
                    Locale.ROOT,
                    "%d quadrature nodes are too few: %d would move an estimate by about %.2f standard errors; raise --nodes",
                    rule.nodes(),
                    more,
                    change));
      }
    } else if (effect instanceof Likelihood.Effect.Drawn rule) {
      task.report()
          .fit(Estimate.FitStatistic.SIMULATION_ERROR, change(task.sums(), optimum, rule.finer()));
      if (change > NOTABLE_BY_DRAWS) {
        task.report()
            .warn(
                String.format(
                    Locale.ROOT,
                    "%d draws are too few: the simulation error of an estimate is about %.2f standard errors; raise --draws",
                    rule.draws(),
                    change));
      }
    }
  }

  private double change(Sums sums, Optimum optimum, Likelihood.Effect rule) {
    Likelihood at = optimum.at();
    if (Double.isNaN(optimum.errorBound()) && !at.equals(checked)) {
      checked = at;
      Likelihood finer = at.with(rule);
      DMatrixRMaj map = new Parameters(at).uncentring();
      double[] step = Matrices.times(map, new Evaluation(finer, sums.pass(finer)).step);
      // At a variance of zero its clustered error is zero too, so the larger of the two errors
      // counts.
      DMatrixRMaj reported = Matrices.congruent(map, optimum.covariance());
      DMatrixRMaj bread = Matrices.congruent(map, optimum.bread());
      change =
          IntStream.range(0, step.length)
              .filter(j -> bread.get(j, j) > 1e-20 * Math.pow(at.theta().get(j), 2))
              .mapToDouble(
                  j -> Math.abs(step[j]) / Math.sqrt(Math.max(reported.get(j, j), bread.get(j, j))))
              .max()
              .orElse(0);
    }
    return change;
  }
}
