package org.panelstream.internal.estimator.shortpanel;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.numbers.gamma.Erfc;
import org.apache.commons.numbers.rootfinder.BrentSolver;
import org.ejml.data.DMatrixRMaj;
import org.hipparchus.optim.InitialGuess;
import org.hipparchus.optim.MaxEval;
import org.hipparchus.optim.nonlinear.scalar.GoalType;
import org.hipparchus.optim.nonlinear.scalar.ObjectiveFunction;
import org.hipparchus.optim.nonlinear.scalar.noderiv.PowellOptimizer;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.TunedDensity;

/**
 * The coefficients under which some law of the unit effect gives the outcomes' frequencies (Honoré
 * and Tamer 2006). That law may differ with the regressors' history and the first outcome. In a
 * sample the set is that of the profile likelihood ratio, so its ends allow for sampling error too.
 */
final class Bounds implements Estimator {
  private static final int MOST_TERMS = 3;
  private static final int LEAST_UNITS_FOR_EACH_HISTORY = 10;

  /** Half the 95% point of χ²(1). */
  private static final double DROP = 1.920729;

  /** A move of the index that is as good as infinite. */
  private static final double FAR = 12;

  /** The effects that a law may have, closer together near zero. */
  private static final double[] EFFECTS =
      IntStream.rangeClosed(-30, 30).mapToDouble(i -> 2 * Math.sinh(i / 11.0)).toArray();

  private final Specification model;

  Bounds(Specification model) {
    this.model = model;
  }

  /**
   * Units with one history of regressors: each sequence of outcomes, as numbers of distinct rows,
   * and its count.
   */
  private record Stratum(List<int[]> sequences, List<Double> counts) {}

  @Override
  public void estimate(Task task) {
    Design design =
        task.design()
            .withForm(model.hasLaggedOutcome() ? Design.RowForm.SPELL : Design.RowForm.LEVELS);
    Summary summary =
        task.sums()
            .running(
                "histories", new Histories(model.hasLaggedOutcome() ? design.withTimes() : design));
    task.screen().accept(summary);
    int size = design.regressors().size();
    int lag = ShortPanelMethods.laggedOutcome(design);
    Map<Numbers, Integer> distinct = new LinkedHashMap<>();
    Map<List<Double>, Stratum> strata = new LinkedHashMap<>();
    double[] ranges = new double[size];
    summary
        .groups()
        .forEach(
            (key, count) -> {
              double[][] rows = Histories.rows(key);
              List<Double> given = new ArrayList<>();
              for (int t = 0; t < rows.length; t++) {
                for (int j = 0; j < size; j++) {
                  given.add(j == lag && t > 0 ? 0 : rows[t][j]);
                  ranges[j] = Math.max(ranges[j], Math.abs(rows[t][j] - rows[0][j]));
                }
              }
              Stratum stratum =
                  strata.computeIfAbsent(
                      given, absent -> new Stratum(new ArrayList<>(), new ArrayList<>()));
              // The effect takes up the first row's regressors.
              stratum.sequences.add(
                  Arrays.stream(rows)
                      .map(
                          row ->
                              Numbers.of(
                                  IntStream.rangeClosed(0, size)
                                      .mapToDouble(j -> row[j] - (j < size ? rows[0][j] : 0))
                                      .toArray()))
                      .mapToInt(row -> distinct.computeIfAbsent(row, absent -> distinct.size()))
                      .toArray());
              stratum.counts.add(count[0]);
            });
    if (size > MOST_TERMS
        || (long) strata.size() * LEAST_UNITS_FOR_EACH_HISTORY > summary.sample().units()) {
      throw PanelException.data(
          "bounds need at most %d discrete terms, and %d units for each history of them; there are %d terms, %d histories and %d units"
              .formatted(
                  MOST_TERMS,
                  LEAST_UNITS_FOR_EACH_HISTORY,
                  size,
                  strata.size(),
                  summary.sample().units()));
    }
    IntStream.range(0, size)
        .filter(j -> ranges[j] == 0)
        .forEach(
            j -> {
              throw PanelException.data(
                  design.name(1 + j)
                      + " does not vary within units, so nothing bounds its coefficient");
            });
    report(
        task,
        ranges,
        scaled ->
            likelihood(
                IntStream.range(0, size).mapToDouble(j -> scaled[j] / ranges[j]).toArray(),
                distinct.keySet(),
                strata.values()));
  }

  private double likelihood(double[] theta, Set<Numbers> rows, Collection<Stratum> strata) {
    Job.pace();
    boolean normal = model.family().tuned() == TunedDensity.PROBIT;
    List<double[]> logs =
        rows.stream()
            .map(
                row -> {
                  double index = Matrices.dot(theta, Arrays.copyOf(row.toArray(), theta.length));
                  return Arrays.stream(EFFECTS)
                      .map(effect -> (2 * row.get(theta.length) - 1) * (index + effect))
                      .map(
                          z ->
                              normal
                                  ? Math.log(Erfc.value(-z / Math.sqrt(2)) / 2)
                                  : -Math.log1p(Math.exp(-z)))
                      .toArray();
                })
            .toList();
    return Math.max(
        -1e300,
        strata.stream()
            .mapToDouble(
                stratum ->
                    FreeMixture.logLikelihood(
                        stratum.counts.stream().mapToDouble(Double::doubleValue).toArray(),
                        new DMatrixRMaj(
                            stratum.sequences.stream()
                                .map(
                                    sequence ->
                                        Arrays.stream(
                                                Arrays.stream(sequence)
                                                    .mapToObj(logs::get)
                                                    .reduce((a, b) -> Matrices.plus(a, 1, b))
                                                    .orElseThrow())
                                            .map(Math::exp)
                                            .toArray())
                                .toArray(double[][]::new))))
            .sum());
  }

  /** Takes the likelihood in coefficients that are multiplied by their terms' ranges. */
  private static void report(Task task, double[] ranges, ToDoubleFunction<double[]> likelihood) {
    int size = ranges.length;
    double[] best = climb(likelihood, new double[size], -1);
    double top = likelihood.applyAsDouble(best);
    DMatrixRMaj unknown = new DMatrixRMaj(size, size);
    unknown.fill(Double.NaN);
    Report report = task.report();
    report.coefficients(
        task.design(),
        task.design().columnsOf(0).toArray(),
        IntStream.range(0, size).mapToDouble(j -> best[j] / ranges[j]).toArray(),
        unknown,
        Reference.NORMAL);
    report.fit(Estimate.FitStatistic.LOG_LIKELIHOOD, top);
    report.warn(
        "each interval holds the identified set, with its sampling error; the estimate is only one point of it");
    List<Double> ends =
        task.sums()
            .workers()
            .map(
                2 * size,
                job -> {
                  int term = job / 2;
                  int side = 2 * (job % 2) - 1;
                  DoubleUnaryOperator margin =
                      distance -> {
                        double[] from = best.clone();
                        from[term] += side * distance;
                        return likelihood.applyAsDouble(climb(likelihood, from, term)) - top + DROP;
                      };
                  for (double inside = 0, outside = 0.25;
                      inside < FAR;
                      inside = outside, outside *= 2) {
                    if (margin.applyAsDouble(outside) < 0) {
                      return (best[term]
                              + side
                                  * new BrentSolver(1e-4, 1e-4, 1e-3)
                                      .findRoot(margin, inside, outside))
                          / ranges[term];
                    }
                  }
                  return side * Double.POSITIVE_INFINITY;
                });
    IntStream.range(0, size)
        .forEach(
            j -> report.interval(task.design().name(1 + j), ends.get(2 * j), ends.get(2 * j + 1)));
  }

  /** Maximises over all coefficients but one, or all if that is negative. */
  private static double[] climb(ToDoubleFunction<double[]> likelihood, double[] from, int fixed) {
    int[] free = IntStream.range(0, from.length).filter(j -> j != fixed).toArray();
    UnaryOperator<double[]> whole =
        some -> {
          double[] all = from.clone();
          IntStream.range(0, free.length)
              .forEach(j -> all[free[j]] = Math.max(-FAR, Math.min(FAR, some[j])));
          return all;
        };
    return free.length == 0
        ? from
        : whole.apply(
            new PowellOptimizer(1e-15, 1e-3, 1e-4, 1e-3)
                .optimize(
                    MaxEval.unlimited(),
                    new ObjectiveFunction(some -> likelihood.applyAsDouble(whole.apply(some))),
                    GoalType.MAXIMIZE,
                    new InitialGuess(Matrices.select(from, free)))
                .getPoint());
  }
}
