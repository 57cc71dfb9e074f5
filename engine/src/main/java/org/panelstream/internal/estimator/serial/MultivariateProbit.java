package org.panelstream.internal.estimator.serial;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.LikelihoodKernel;
import org.panelstream.internal.estimator.nonlinear.LikelihoodEstimator;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.FactorLevels;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.sum.Census;
import org.panelstream.internal.vector.TunedDensity;
import org.panelstream.internal.vector.Vectors;

/**
 * Probit with a free correlation between each two periods.
 *
 * @param periods the labels of the levels of the design's last group
 */
public record MultivariateProbit(List<String> periods, double rows, int draws, long seed)
    implements Heterogeneity {
  /** The work for a unit grows with the fifth power of its periods. */
  private static final int MOST_PERIODS = 12;

  /** With fewer in a period, its correlations run to ±1, and the search is long and in vain. */
  private static final int LEAST_ROWS = 20;

  /** Correlations whose matrix has an eigenvalue below this are on their boundary. */
  private static final double SINGULAR = 1e-3;

  public static final List<MethodDescriptor> ALL =
      List.of(
          MethodDescriptor.of(
                  "multivariate",
                  UnitEffect.IGNORED,
                  "multivariate probit: errors with a free correlation between periods, by the GHK simulator.")
              .families(
                  new Rule<>(
                      "family probit", density -> density.family().tuned() == TunedDensity.PROBIT))
              .options(
                  Heterogeneity.DRAWS,
                  CommonOptions.SEED,
                  CommonOptions.TOLERANCE,
                  CommonOptions.EFFECTS)
              .attributed()
              .covariances(Vcov.IID, Vcov.GROUPS, Vcov.OPG)
              .features(Feature.ABSORBED, Feature.ABSORBED_AS_DUMMIES, Feature.RESTRICTIONS)
              .groups(model -> List.of(model.time()))
              .example("y ~ x", "draws=20")
              .examplePeriods(3)
              .build(Cost.ANCHORED, MultivariateProbit::estimator));

  /** The GHK simulator. */
  public record Ghk(int draws, long seed)
      implements Likelihood.Effect.Own, Likelihood.Effect.Drawn {
    @Override
    public LikelihoodKernel kernel(Likelihood query, Vectors vectors) {
      return new GhkKernel(query, this, vectors);
    }

    @Override
    public Drawn finer() {
      return new Ghk(2 * draws, ~seed);
    }
  }

  private static Estimator estimator(Specification model) {
    List<String> labels = new ArrayList<>();
    LikelihoodEstimator likelihood =
        new LikelihoodEstimator(
            model,
            (same, columns) ->
                new MultivariateProbit(
                    List.copyOf(labels),
                    columns.scales().rows(),
                    model.get(DRAWS),
                    model.get(CommonOptions.SEED)));
    return task -> {
      FactorLevels factors = FactorLevels.of(model, task);
      Design.Variable time = factors.present(model.time(), task.design());
      if (time.levelCount() == 1 || time.levelCount() > MOST_PERIODS) {
        throw PanelException.data(
            "method multivariate takes from 2 to %d periods, and there are %d; choose some with --window or --where, or use method re"
                .formatted(MOST_PERIODS, time.levelCount()));
      }
      task.sums()
          .running("rows by period", new Census(Design.of(model.time(), task.design().view())))
          .groups()
          .forEach(
              (period, rows) -> {
                if (rows[0] < LEAST_ROWS) {
                  throw PanelException.data(
                      "too few rows: a period's correlations need %d, but %s has %d; leave it out with --where"
                          .formatted(LEAST_ROWS, factors.label(time, period), Math.round(rows[0])));
                }
              });
      labels.clear();
      labels.addAll(factors.labels(time));
      likelihood.estimate(
          task.with(
              task.design()
                  .with(
                      draft ->
                          draft.groups =
                              Stream.concat(draft.groups.stream(), Stream.of(time)).toList())));
    };
  }

  @Override
  public Likelihood.Effect effect() {
    return new Ghk(draws, seed);
  }

  @Override
  public List<String> names() {
    return IntStream.range(0, periods.size())
        .boxed()
        .flatMap(
            t ->
                periods.stream()
                    .limit(t)
                    .map(earlier -> "cor(" + earlier + "," + periods.get(t) + ")"))
        .toList();
  }

  @Override
  public double[] start() {
    return names().stream().mapToDouble(name -> 0.2).toArray();
  }

  @Override
  public double[] squares() {
    return names().stream().mapToDouble(name -> 2 * rows / periods.size()).toArray();
  }

  private double leastEigenvalue(double[] own) {
    DMatrixRMaj matrix = CommonOps_DDRM.identity(periods.size());
    for (int t = 1, at = 0; t < periods.size(); t++) {
      for (int s = 0; s < t; s++, at++) {
        matrix.set(t, s, own[at]);
        matrix.set(s, t, own[at]);
      }
    }
    return new Spectrum(matrix, t -> 1).values().min().orElseThrow();
  }

  @Override
  public double relativeChange(double[] own, double[] step) {
    return 4 * Math.sqrt(Matrices.dot(step, step)) / leastEigenvalue(own);
  }

  @Override
  public void report(Report report, double[] own, DMatrixRMaj covariance) {
    List<String> names = names();
    IntStream.range(0, own.length)
        .forEach(p -> report.parameter(names.get(p), own[p], Math.sqrt(covariance.get(p, p))));
    if (leastEigenvalue(own) < SINGULAR) {
      report.warn(
          "the correlations run to a singular matrix, as when one is ±1, where the standard errors do not hold; use fewer periods, or method re");
    }
  }
}
