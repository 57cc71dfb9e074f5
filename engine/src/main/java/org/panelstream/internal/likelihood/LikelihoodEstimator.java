package org.panelstream.internal.likelihood;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.Method;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Sample;
import org.panelstream.internal.estimate.Estimator;
import org.panelstream.internal.estimate.Reference;
import org.panelstream.internal.estimate.Report;
import org.panelstream.internal.estimate.Sandwich;
import org.panelstream.internal.family.Density;
import org.panelstream.internal.linear.Regression;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.sum.Numbers;
import org.panelstream.internal.text.Numerals;

/**
 * Maximum likelihood that follows a stream. The sums are kept current at an anchor. A refresh takes
 * one Newton step from there, and only when that is not accurate enough do full passes move it.
 */
public final class LikelihoodEstimator implements Estimator {
  /** A standard deviation of the index below this is on its boundary. */
  static final double ZERO_SIGMA = 1e-5;

  private static final String SIGMA = "sigma_unit";

  private final Specification model;
  private final ColumnChoice columnChoice;
  private @Nullable Likelihood anchor;
  private double contraction;

  public LikelihoodEstimator(Specification model) {
    this.model = model;
    columnChoice = new ColumnChoice(model);
  }

  @Override
  public void estimate(Task task) {
    ColumnChoice.Columns columns = columnChoice.choose(task);
    Function<Likelihood, Evaluation> evaluator =
        query -> new Evaluation(query, task.sums().running("likelihood", query));
    Newton newton = new Newton(evaluator, columns.scales(), task.sums().live());
    Likelihood cold = coldStart(task.design(), columns);
    Likelihood last = anchor;
    anchor = null;
    Newton.Result result = null;
    if (last != null) {
      boolean same = cold.at(last.theta().toArray(), last.whitener()).equals(last);
      Evaluation start = evaluator.apply(same ? last : warmStart(cold, last));
      if (same && reportFromAnchor(task, start, newton, columns.scales())) {
        anchor = last;
        return;
      }
      result = newton.maximise(offBoundary(start, evaluator));
    }
    if (result == null || result.ending() != Newton.Ending.CONVERGED) {
      result = newton.maximise(evaluator.apply(cold));
    }
    if (result.ending() == Newton.Ending.CONVERGED) {
      anchor = result.last().query;
      contraction =
          model.method() == Method.RE ? Math.max(result.contraction(), 0.5 * contraction) : 0;
    }
    conclude(task, result, columns.scales());
  }

  private boolean reportFromAnchor(Task task, Evaluation at, Newton newton, Scales scales) {
    if (!at.isFinite() || !at.isConcave() || at.total(Likelihood.UNSOLVED) > 0) {
      return false;
    }
    if (!newton.isOptimal(at)) {
      if (task.settle() || at.query.whitener().size() == 0) {
        return false;
      }
      double bound =
          ErrorBound.of(at, scales, contraction, uncentre(at, at.bread()), covariance(at));
      if (!(bound <= model.tolerance())) {
        return false;
      }
      task.report().incremental(bound);
    }
    report(task.report(), at, true);
    return true;
  }

  /**
   * The likelihood is even in σ, so zero is always stationary and a search would never leave it.
   */
  private static Evaluation offBoundary(
      Evaluation start, Function<Likelihood, Evaluation> evaluator) {
    double[] theta = start.theta.clone();
    for (int j = start.query.columns().size(); j < theta.length; j++) {
      theta[j] = Math.abs(theta[j]) < 0.05 && !start.isConcave() ? 0.3 : theta[j];
    }
    return Arrays.equals(theta, start.theta)
        ? start
        : evaluator.apply(start.query.at(theta, Numbers.NONE));
  }

  private Likelihood coldStart(Design design, ColumnChoice.Columns columns) {
    int[] kept = columns.kept();
    boolean random = model.method() == Method.RE;
    double[] theta = new double[kept.length + (random ? 1 : 0)];
    if (kept[0] == 0) {
      theta[0] =
          Density.of(model.family()).link(columns.meanOutcome()) - columns.moments().meanOffset();
    }
    if (random) {
      theta[kept.length] = 1;
    }
    Likelihood.Effect effect =
        random
            ? new Likelihood.Effect.Integrated(model.nodes())
            : model.method() == Method.FE
                ? new Likelihood.Effect.Profiled()
                : new Likelihood.Effect.Ignored();
    return new Likelihood(
        design,
        effect,
        Arrays.stream(kept).boxed().toList(),
        columns.centres(),
        Numbers.of(theta),
        Numbers.NONE,
        model.vcov() == Vcov.HETERO && !random);
  }

  /** Carries the last estimate over, by name, to a design that has gained or lost columns. */
  private static Likelihood warmStart(Likelihood cold, Likelihood last) {
    List<String> known = names(last);
    double[] values = Matrices.times(uncentring(last), last.theta().toArray());
    double[] theta =
        names(cold).stream()
            .mapToDouble(name -> known.contains(name) ? values[known.indexOf(name)] : 0)
            .toArray();
    theta[0] = 2 * theta[0] - Matrices.times(uncentring(cold), theta)[0];
    return cold.at(theta, Numbers.NONE);
  }

  private static List<String> names(Likelihood query) {
    return IntStream.range(0, query.theta().size())
        .mapToObj(
            j -> j < query.columns().size() ? query.design().name(query.columns().get(j)) : SIGMA)
        .toList();
  }

  private static int[] columns(Likelihood query) {
    return query.columns().stream().mapToInt(Integer::intValue).toArray();
  }

  private static DMatrixRMaj uncentring(Likelihood query) {
    DMatrixRMaj map = CommonOps_DDRM.identity(query.theta().size());
    CommonOps_DDRM.insert(Regression.uncentring(columns(query), query.centres()), map, 0, 0);
    return map;
  }

  private static DMatrixRMaj uncentre(Evaluation at, DMatrixRMaj matrix) {
    return Matrices.congruent(uncentring(at.query), matrix);
  }

  private DMatrixRMaj covariance(Evaluation at) {
    Sample sample = at.summary.sample();
    Vcov vcov =
        model.vcov() == Vcov.HETERO && !at.query.scoresByRow() ? Vcov.CLUSTER : model.vcov();
    return uncentre(
        at,
        new Sandwich(at.bread(), 1, () -> at.outerProducts, sample.rows(), sample.units(), 1, 1)
            .covariance(vcov));
  }

  private void conclude(Task task, Newton.Result result, Scales scales) {
    Evaluation at = result.last();
    String outcome = task.design().name(task.design().width() - 1);
    if (!at.isFinite()) {
      throw PanelException.data(
          "the likelihood overflows at the starting values; check the scale of "
              + outcome
              + " and of any offset");
    }
    switch (result.ending()) {
      case RUNAWAY ->
          throw PanelException.data(
              "perfect separation: %s predicts %s perfectly in some rows, so the likelihood has no maximum; drop the term or those rows"
                  .formatted(culprits(at.query, result.direction(), scales), outcome));
      case FLAT ->
          throw PanelException.data(
              "the parameters are not identified: the likelihood of "
                  + outcome
                  + " is flat in some direction");
      case STUCK ->
          task.report()
              .notConverged(
                  "Newton's method stopped %.3g standard errors short of the optimum"
                      .formatted(Math.sqrt(at.decrement())));
      case CONVERGED -> {
        if (at.total(Likelihood.UNSOLVED) > 0) {
          task.report()
              .notConverged(
                  "the effects of "
                      + Numerals.count((long) at.total(Likelihood.UNSOLVED), "unit")
                      + " did not converge");
        }
      }
    }
    report(task.report(), at, result.ending() == Newton.Ending.CONVERGED);
  }

  private static String culprits(Likelihood query, double[] direction, Scales scales) {
    List<String> names = names(query);
    int first = query.columns().get(0) == 0 && names.size() > 1 ? 1 : 0;
    double largest =
        IntStream.range(first, names.size())
            .mapToDouble(j -> scales.contribution(direction, j))
            .max()
            .orElse(0);
    List<String> culprits =
        IntStream.range(first, names.size())
            .filter(j -> scales.contribution(direction, j) >= 0.1 * largest)
            .mapToObj(names::get)
            .toList();
    return (culprits.size() > 1 ? "a combination of " : "") + String.join(", ", culprits);
  }

  private void report(Report report, Evaluation at, boolean takeStep) {
    double length = takeStep ? 1 : 0;
    double[] theta = Matrices.times(uncentring(at.query), Matrices.plus(at.theta, length, at.step));
    DMatrixRMaj covariance = covariance(at);
    report.sample(at.summary);
    report.coefficients(at.query.design(), columns(at.query), theta, covariance, Reference.NORMAL);
    report.fit(
        Estimate.FitStatistic.LOG_LIKELIHOOD,
        at.total(Likelihood.LOG) + 0.5 * length * at.decrement());
    if (model.method() == Method.RE) {
      int last = theta.length - 1;
      if (Math.abs(theta[last]) < ZERO_SIGMA) {
        report.parameter(SIGMA, 0);
        report.warn(
            "the variance of the unit effect is estimated at zero, so the estimates are those of the pooled model");
      } else {
        report.positiveParameter(
            SIGMA, Math.abs(theta[last]), Math.sqrt(covariance.get(last, last)));
      }
    }
  }
}
