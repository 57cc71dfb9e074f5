package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.GatheredRows;

/**
 * Manski's (1987) estimator: the direction in which the index most often moves as the outcome does.
 * It converges at the cube root of the number of units, and not to a normal law, so its intervals
 * come from subsamples of units.
 */
final class MaximumScore implements Estimator {
  private static final int SUBSAMPLES = 200;
  private static final double MOST_PAIRS = 2e7;

  private final Specification model;

  MaximumScore(Specification model) {
    this.model = model;
  }

  @Override
  public void estimate(Task task) {
    Design design = task.design();
    GatheredRows rows = GatheredRows.of(task.sums(), design);
    task.screen().accept(rows.summary());
    if (IntStream.range(0, rows.units().size())
            .mapToDouble(u -> Math.pow(rows.length(u), 2) / 2)
            .sum()
        > MOST_PAIRS) {
      throw PanelException.data(
          "maximum score compares every pair of a unit's rows, and takes 20 million at most");
    }
    int size = design.regressors().size();
    DMatrixRMaj gram = new DMatrixRMaj(size, size);
    double[] total = new double[size];
    int[] all = design.columnsOf(0).toArray();
    pairs(rows, design, all).stream()
        .flatMap(List::stream)
        .forEach(
            pair -> {
              for (int j = 0; j < size; j++) {
                total[j] += pair[j];
                for (int k = 0; k < size; k++) {
                  gram.add(j, k, pair[j] * pair[k]);
                }
              }
            });
    OrderedCholesky factor = OrderedCholesky.of(gram, OrderedCholesky.COLLINEAR);
    int[] kept = Arrays.stream(factor.kept()).map(j -> j + 1).toArray();
    List<List<double[]>> units = pairs(rows, design, kept);
    if (units.size() < 20) {
      throw PanelException.data(
          "too few units: maximum score needs 20 in which the outcome and a term change, but has "
              + units.size());
    }
    Report report = task.report();
    report.collinear(design, all, kept, "the unit effects or earlier terms");
    Random random = new Random(model.get(CommonOptions.SEED));
    List<double[]> whole = units.stream().flatMap(List::stream).toList();
    double[] best =
        ScoreSearch.best(
            whole, Matrices.times(factor.inverse(), Matrices.select(total, factor.kept())), random);
    DMatrixRMaj unknown = new DMatrixRMaj(kept.length, kept.length);
    unknown.fill(Double.NaN);
    report.coefficients(design, kept, best, unknown, Reference.NORMAL);
    report.parameter(
        "concordance", 0.5 + (double) ScoreSearch.score(whole, best) / (2.0 * whole.size()));
    report.warn(
        "the coefficients have length 1, and no standard errors; the intervals come from subsamples"
            + (kept.length > 2
                ? "; with over two terms the search may miss the highest score"
                : ""));
    int taken = (int) Math.ceil(Math.pow(units.size(), 2.0 / 3));
    List<double[]> draws =
        task.sums()
            .workers()
            .map(
                SUBSAMPLES,
                draw -> {
                  Random own =
                      new Random(
                          new SplittableRandom(
                                  model.get(CommonOptions.SEED) * (long) SUBSAMPLES + draw)
                              .nextLong());
                  return ScoreSearch.best(
                      own.ints(0, units.size())
                          .distinct()
                          .limit(taken)
                          .mapToObj(units::get)
                          .flatMap(List::stream)
                          .toList(),
                      best,
                      own);
                });
    for (int j = 0; j < kept.length; j++) {
      int term = j;
      double reach =
          Math.cbrt(taken / (double) (units.size() - taken))
              * draws.stream()
                  .mapToDouble(draw -> Math.abs(draw[term] - best[term]))
                  .sorted()
                  .toArray()[SUBSAMPLES * 95 / 100];
      report.interval(
          design.name(kept[j]), Math.max(-1, best[j] - reach), Math.min(1, best[j] + reach));
    }
  }

  /**
   * Returns, for each unit that has any, the changes in some columns that go with a rise in the
   * outcome.
   */
  private static List<List<double[]>> pairs(GatheredRows rows, Design design, int[] columns) {
    double[] y = rows.columns()[design.outcomeColumn()];
    return IntStream.range(0, rows.units().size())
        .mapToObj(
            u ->
                IntStream.range(rows.starts()[u], rows.starts()[u + 1])
                    .boxed()
                    .flatMap(
                        t ->
                            IntStream.range(rows.starts()[u], rows.starts()[u + 1])
                                .filter(s -> y[t] > y[s])
                                .mapToObj(
                                    s ->
                                        Arrays.stream(columns)
                                            .mapToDouble(
                                                j -> rows.columns()[j][t] - rows.columns()[j][s])
                                            .toArray()))
                    .filter(change -> Matrices.dot(change, change) > 0)
                    .toList())
        .filter(own -> !own.isEmpty())
        .toList();
  }
}
