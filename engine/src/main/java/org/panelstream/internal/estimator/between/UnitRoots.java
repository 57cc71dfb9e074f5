package org.panelstream.internal.estimator.between;

import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.analysis.interpolation.LinearInterpolator;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Basis;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.text.Numerals;

/**
 * Four tests for unit roots in the outcome, with a constant and one lag, on each unit's first run
 * of consecutive periods.
 */
public final class UnitRoots {
  public static final ModelTest TEST =
      new ModelTest("unit-root", true, false, model -> {}, UnitRoots::run);

  /**
   * Im, Pesaran and Shin's (2003) table 3: the mean and variance of t, by the rows of its
   * regression.
   */
  private static final double[][] T_MOMENTS = {
    {10, 15, 20, 25, 30, 40, 50, 60, 70, 100},
    {-1.488, -1.503, -1.516, -1.514, -1.519, -1.520, -1.524, -1.519, -1.522, -1.530},
    {1.255, 1.011, 0.915, 0.861, 0.831, 0.803, 0.781, 0.770, 0.753, 0.745}
  };

  /**
   * Levin, Lin and Chu's (2002) table 2: the adjustments of the mean and the standard deviation, by
   * periods.
   */
  private static final double[][] POOLED_MOMENTS = {
    {25, 30, 35, 40, 45, 50, 60, 70, 80, 90, 100, 250, 500},
    {
      -0.554, -0.546, -0.541, -0.537, -0.533, -0.531, -0.527, -0.524, -0.521, -0.520, -0.518,
      -0.509, -0.500
    },
    {0.919, 0.889, 0.867, 0.850, 0.837, 0.826, 0.810, 0.798, 0.789, 0.782, 0.776, 0.742, 0.707}
  };

  private static final int LEAST_PERIODS = 12;

  private UnitRoots() {}

  /**
   * A unit's Dickey–Fuller regression. The products are those of the change e and the level v, net
   * of the other terms and scaled by the error.
   *
   * @param ratio the long-run over the short-run standard deviation
   */
  private record Series(
      int periods, double t, double ee, double ev, double vv, double ratio, double kpss) {
    static Series of(double[] y) {
      int rows = y.length - 2;
      double[] changes = IntStream.range(1, y.length).mapToDouble(t -> y[t] - y[t - 1]).toArray();
      Basis basis = new Basis();
      basis.add(DoubleStream.generate(() -> 1).limit(rows).toArray());
      basis.add(Arrays.copyOf(changes, rows));
      double[] e = basis.residual(Arrays.copyOfRange(changes, 1, rows + 1));
      double[] v =
          basis.residual(Arrays.stream(y, 1, rows + 1).map(level -> level - y[0]).toArray());
      double ev = Matrices.dot(e, v);
      double vv = Matrices.dot(v, v);
      double left = Matrices.dot(e, e) - ev * ev / vv;
      double variance = left > 1e-20 * Matrices.dot(changes, changes) ? left / rows : Double.NaN;
      double[] d = centred(changes);
      long width = Math.round(3.21 * Math.cbrt(y.length));
      double longRun =
          IntStream.rangeClosed(0, (int) width)
                  .mapToDouble(
                      lag ->
                          (lag == 0 ? 1 : 2)
                              * (1 - lag / (width + 1.0))
                              * IntStream.range(lag, d.length)
                                  .mapToDouble(t -> d[t] * d[t - lag])
                                  .sum())
                  .sum()
              / d.length;
      double[] sums = centred(y);
      double squares = Matrices.dot(sums, sums);
      Arrays.parallelPrefix(sums, Double::sum);
      return new Series(
          y.length,
          ev / Math.sqrt(vv * variance * rows / (rows - 3)),
          Matrices.dot(e, e) / variance,
          ev / variance,
          vv / variance,
          Math.sqrt(longRun / variance),
          Matrices.dot(sums, sums) / y.length / squares);
    }

    /** Returns the log of MacKinnon's (1994) p-value. */
    double logP() {
      double x = Math.max(-18.83, Math.min(2.74, t));
      double z =
          x <= -1.61
              ? 2.1659 + x * (1.4412 + 0.038269 * x)
              : 1.7339 + x * (0.93202 - x * (0.12745 + 0.010368 * x));
      return Math.log(Reference.upperNormal("", -z).pValue());
    }
  }

  private static double[] centred(double[] x) {
    double mean = Arrays.stream(x).average().orElseThrow();
    return Arrays.stream(x).map(one -> one - mean).toArray();
  }

  private static double read(double[][] table, int row, double at) {
    return new LinearInterpolator()
        .interpolate(table[0], table[row])
        .value(Math.max(table[0][0], Math.min(table[0][table[0].length - 1], at)));
  }

  private static void run(Specification model, Estimator.Task task) {
    GatheredRows rows =
        GatheredRows.of(
            task.sums(),
            Design.of(task.design().outcome(), task.design().view())
                .withTimes()
                .withForm(Design.RowForm.SPELL));
    List<Series> all =
        IntStream.range(0, rows.units().size())
            .filter(u -> rows.length(u) >= LEAST_PERIODS)
            .mapToObj(u -> Series.of(rows.of(u, rows.columns()[1])))
            .filter(one -> Double.isFinite(one.t))
            .toList();
    Report report = task.report();
    String need = "a series must vary, and begin with " + LEAST_PERIODS + " consecutive periods";
    if (all.size() < 2) {
      report.test(
          TEST.name(),
          () -> {
            throw PanelException.data("too few units: " + need);
          });
      return;
    }
    if (all.size() < rows.units().size()) {
      report.warn(
          "the unit-root tests leave out "
              + Numerals.count(rows.units().size() - all.size(), "unit")
              + ": "
              + need);
    }
    ToDoubleFunction<ToDoubleFunction<Series>> sum = part -> all.stream().mapToDouble(part).sum();
    report.test(
        lower(
            "im-pesaran-shin",
            sum.applyAsDouble(one -> one.t - read(T_MOMENTS, 1, one.periods - 2))
                / Math.sqrt(sum.applyAsDouble(one -> read(T_MOMENTS, 2, one.periods - 2)))));
    double periods = sum.applyAsDouble(Series::periods) / all.size();
    double vv = sum.applyAsDouble(Series::vv);
    double slope = sum.applyAsDouble(Series::ev) / vv;
    double variance =
        (sum.applyAsDouble(Series::ee) - slope * slope * vv) / (all.size() * (periods - 2));
    double error = Math.sqrt(variance / vv);
    report.test(
        "levin-lin-chu",
        () -> {
          if (all.stream().anyMatch(one -> one.periods != periods)) {
            throw PanelException.data("it needs series of one length");
          }
          return lower(
              "levin-lin-chu",
              (slope / error
                      - read(POOLED_MOMENTS, 1, periods)
                          * (periods - 2)
                          * sum.applyAsDouble(Series::ratio)
                          * error
                          / variance)
                  / read(POOLED_MOMENTS, 2, periods));
        });
    report.test(
        Reference.chiSquared("maddala-wu", -2 * sum.applyAsDouble(Series::logP), 2L * all.size()));
    report.test(
        Reference.upperNormal(
            "hadri", Math.sqrt(45.0 / all.size()) * sum.applyAsDouble(one -> one.kpss - 1.0 / 6)));
  }

  private static Estimate.TestResult lower(String name, double z) {
    return new Estimate.TestResult(name, z, List.of(), Reference.upperNormal(name, -z).pValue());
  }
}
