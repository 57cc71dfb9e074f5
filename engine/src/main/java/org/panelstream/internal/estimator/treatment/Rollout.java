package org.panelstream.internal.estimator.treatment;

import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.inference.WaldTest;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.sum.Summary;

/**
 * The effects of a treatment that units adopt at different times: overall, and by the time since
 * adoption.
 */
final class Rollout implements Estimator {
  static final Option<Bands> BANDS =
      Option.choice(
          "bands",
          Bands.POINTWISE,
          "Whether each event time's interval holds alone, or all hold at once.");

  private static final int DRAWS = 20_000;

  enum Bands {
    POINTWISE,
    SIMULTANEOUS
  }

  /**
   * What a method finds.
   *
   * @param events those that are shown
   * @param placebos what is zero if trends are parallel
   */
  record Effects(
      Influenced overall,
      SortedMap<Long, Influenced> events,
      List<Influenced> placebos,
      long rows,
      long units) {}

  /** A method's own part. */
  interface Comparison {
    Effects of(Specification model, Task task, List<Member> members);
  }

  private final Specification model;
  private final Comparison comparison;

  Rollout(Specification model, Comparison comparison) {
    this.model = model;
    this.comparison = comparison;
  }

  @Override
  public void estimate(Task task) {
    Design design = Treatment.withCohorts(model, task);
    List<Member> members;
    if (design.regressors().isEmpty()) {
      Summary summary = task.sums().running("cohorts", new CohortProducts(design));
      task.screen().accept(summary);
      members = CohortProducts.members(summary);
    } else {
      GatheredRows rows = GatheredRows.of(task.sums(), design);
      task.screen().accept(rows.summary());
      members = Member.of(rows, design);
    }
    Effects found = comparison.of(model, task, members);
    Report report = task.report();
    report.used(found.rows, found.units);
    report.coefficients(
        List.of("att"),
        new double[] {found.overall.value()},
        covariance(List.of(found.overall), found.units),
        Reference.NORMAL);
    DMatrixRMaj joint = covariance(List.copyOf(found.events.values()), found.units);
    double critical = model.get(BANDS) == Bands.SIMULTANEOUS ? critical(joint) : Double.NaN;
    int at = 0;
    for (Map.Entry<Long, Influenced> event : found.events.entrySet()) {
      String name = "event::" + event.getKey();
      double value = event.getValue().value();
      double error = Math.sqrt(joint.get(at, at));
      at++;
      report.effect(name, value, error);
      if (!Double.isNaN(critical)) {
        report.interval(name, value - critical * error, value + critical * error);
      }
    }
    if (!found.placebos.isEmpty()) {
      WaldTest test =
          WaldTest.of(
              found.placebos.stream().mapToDouble(Influenced::value).toArray(),
              covariance(found.placebos, found.units));
      if (test.restrictions() > 0) {
        report.test(Reference.chiSquared("pre-trends", test.statistic(), test.restrictions()));
      }
    }
  }

  private static DMatrixRMaj covariance(List<Influenced> estimates, long units) {
    DMatrixRMaj influences =
        new DMatrixRMaj(estimates.stream().map(Influenced::influence).toArray(double[][]::new));
    return new Sandwich(
            CommonOps_DDRM.identity(estimates.size()),
            1,
            () -> Matrices.times(influences, Matrices.transpose(influences)),
            units,
            units,
            1,
            1)
        .covariance(Vcov.CLUSTER);
  }

  /** Returns the 95% point of the largest |z|, by simulation. */
  private double critical(DMatrixRMaj joint) {
    DMatrixRMaj root = Spectrum.squareRoot(joint);
    SplittableRandom random = new SplittableRandom(model.get(CommonOptions.SEED));
    return DoubleStream.generate(
            () -> {
              double[] draw =
                  Matrices.times(
                      root,
                      DoubleStream.generate(random::nextGaussian).limit(joint.numRows).toArray());
              return IntStream.range(0, draw.length)
                  .filter(e -> joint.get(e, e) > 0)
                  .mapToDouble(e -> Math.abs(draw[e]) / Math.sqrt(joint.get(e, e)))
                  .max()
                  .orElse(0);
            })
        .limit(DRAWS)
        .sorted()
        .toArray()[DRAWS * 95 / 100];
  }
}
