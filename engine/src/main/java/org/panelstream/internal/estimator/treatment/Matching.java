package org.panelstream.internal.estimator.treatment;

import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.estimator.conditions.Stages;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.parallel.Workers;
import org.panelstream.internal.sum.GatheredRows;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.text.Names;

/**
 * Nearest neighbours with replacement and ties. The errors are Abadie and Imbens's (2006), and on a
 * propensity allow for its estimation as they do (2016).
 */
final class Matching {
  static final Option<Integer> MATCHES =
      Option.integer(
              "matches",
              1,
              1000,
              "How many nearest rows of the other arm each row is compared with.")
          .orElse(1);
  static final Option<Distance> DISTANCE =
      Option.choice("distance", Distance.PROPENSITY, "What makes rows near.");

  enum Distance {
    PROPENSITY,
    MAHALANOBIS
  }

  private final GatheredRows rows;
  private final Balance balance;
  private final double[] y;
  private final double[] treated;
  private final double[] propensities;

  /** Each matched row's effect, and zero for the others. */
  private final double[] contrasts;

  private Matching(GatheredRows rows, Balance balance) {
    this.rows = rows;
    this.balance = balance;
    y = rows.columns()[balance.design().outcomeColumn()];
    treated = rows.columns()[balance.design().outcomeColumn(1)];
    propensities =
        IntStream.range(0, rows.rows())
            .mapToDouble(row -> 1 / (1 + Math.exp(-balance.index(j -> rows.columns()[j], row))))
            .toArray();
    contrasts = new double[rows.rows()];
  }

  /** Reports the effect, and gives the summary of balance the weights of the matches. */
  static void report(
      Specification model, Estimator.Task task, Stages<?> logit, Balance balance, Summary summary) {
    new Matching(GatheredRows.of(task.sums(), task.design()), balance)
        .report(model, task, logit, summary.totals());
  }

  private void report(Specification model, Estimator.Task task, Stages<?> logit, double[] totals) {
    boolean byPropensity = model.get(DISTANCE) == Distance.PROPENSITY;
    double[][] points =
        byPropensity
            ? Arrays.stream(propensities).mapToObj(p -> new double[] {p}).toArray(double[][]::new)
            : whitened();
    Workers workers = task.sums().workers();
    List<Sites> arms = workers.map(2, arm -> new Sites(arm(arm), points, y));
    int matches = model.get(MATCHES);
    if (arms.stream().anyMatch(arm -> Sites.rows(arm.all) < Math.max(2, matches))) {
      throw PanelException.data("too few rows: each arm needs " + Math.max(2, matches));
    }
    workers.map(
        balance.ofAll() ? 2 : 1,
        job -> {
          for (Sites.Site site : arms.get(1 - job).all) {
            Job.checkCancelled();
            List<Sites.Site> found = arms.get(job).nearest(site.point, matches);
            double share = 1.0 / Sites.rows(found);
            double mean = Sites.mean(found);
            for (Sites.Site other : found) {
              other.used += site.rows.size() * share;
              other.usedSquared += site.rows.size() * share * share;
            }
            site.rows.forEach(row -> contrasts[row] = (1 - 2 * job) * (y[row] - mean));
          }
          return job;
        });
    double[] own =
        (balance.ofAll() ? IntStream.range(0, rows.rows()) : arm(1))
            .mapToDouble(row -> contrasts[row])
            .toArray();
    double effect = Arrays.stream(own).average().orElseThrow();
    double variance =
        (Arrays.stream(own).map(one -> Math.pow(one - effect, 2)).sum()
                + workers.map(2, arm -> reuse(arms.get(arm))).stream()
                    .mapToDouble(Double::doubleValue)
                    .sum())
            / Math.pow(own.length, 2);
    double adjusted =
        variance + (byPropensity ? estimation(logit.map(), effect) / Math.pow(own.length, 2) : 0);
    Report report = task.report();
    if (!(adjusted > 0)) {
      report.warn(
          "the standard error takes the propensity as known, since allowing for its estimation leaves no variance");
    }
    if (rows.rows() > rows.units().size()) {
      report.warn(
          "matching takes rows as independent, though units have several; method aipw clusters its errors");
    }
    report.coefficients(
        List.of(Names.of(model.get(Observables.ESTIMAND))),
        new double[] {effect},
        DMatrixRMaj.wrap(1, 1, new double[] {adjusted > 0 ? adjusted : variance}),
        Reference.NORMAL);
    for (int arm = 0; arm < 2; arm++) {
      for (int j = 0; j < balance.logit().size(); j++) {
        double total = 0;
        for (Sites.Site site : arms.get(arm).all) {
          for (int row : site.rows) {
            total +=
                (site.used + (balance.ofAll() ? 1 : arm))
                    * (rows.columns()[j][row] - balance.centres().get(j));
          }
        }
        totals[balance.at(arm, j) + 2] = total;
      }
    }
  }

  private IntStream arm(int arm) {
    return IntStream.range(0, rows.rows()).filter(row -> treated[row] == arm);
  }

  private double[] covariates(int row) {
    return IntStream.range(0, balance.logit().size())
        .mapToDouble(j -> rows.columns()[j][row] - balance.centres().get(j))
        .toArray();
  }

  private double[][] whitened() {
    List<double[]> all = IntStream.range(0, rows.rows()).mapToObj(this::covariates).toList();
    OrderedCholesky factor =
        OrderedCholesky.of(Matrices.covariance(all), OrderedCholesky.COLLINEAR);
    if (factor.rank() == 0) {
      throw PanelException.data("no covariate varies, so there is nothing to match on");
    }
    DMatrixRMaj whitener = factor.whitener();
    return all.stream()
        .map(x -> Matrices.times(whitener, Matrices.select(x, factor.kept())))
        .toArray(double[][]::new);
  }

  /**
   * Returns what using rows again adds to the squares. A row's noise is measured against its
   * nearest in its own arm.
   */
  private double reuse(Sites arm) {
    return arm.all.stream()
        .filter(site -> site.used > 0)
        .mapToDouble(
            site -> {
              List<Sites.Site> near = arm.nearest(site.point, 2);
              double mean = Sites.mean(near);
              double noise =
                  near.stream()
                          .mapToDouble(
                              one -> one.squares + one.rows.size() * Math.pow(one.mean - mean, 2))
                          .sum()
                      / (Sites.rows(near) - 1);
              return site.rows.size()
                  * noise
                  * (site.used * (site.used + (balance.ofAll() ? 2 : 0)) - site.usedSquared);
            })
        .sum();
  }

  /**
   * Returns what estimating the propensity adds to them. Covariances given it come from rows that
   * are next to each other in it.
   */
  private double estimation(DMatrixRMaj logitVariance, double effect) {
    double[] covariance = new double[balance.logit().size()];
    double[] slope = covariance.clone();
    for (int arm = 0; arm < 2; arm++) {
      int[] order =
          arm(arm)
              .boxed()
              .sorted(Comparator.comparingDouble(row -> propensities[row]))
              .mapToInt(Integer::intValue)
              .toArray();
      for (int i = 0; i < order.length; i++) {
        int row = order[i];
        int next = order[i == 0 ? 1 : i - 1];
        double p = propensities[row];
        double half = (y[row] - y[next]) / 2;
        for (int j = 0; j < slope.length; j++) {
          double local = half * (rows.columns()[j][row] - rows.columns()[j][next]);
          double own =
              (1 - p)
                  * (rows.columns()[j][row] - balance.centres().get(j))
                  * (contrasts[row] - effect);
          covariance[j] +=
              balance.ofAll()
                  ? local * (arm == 1 ? (1 - p) / p : p / (1 - p))
                  : arm == 1 ? own : local * p * p / (1 - p);
          slope[j] += balance.ofAll() ? 0 : arm == 1 ? own : -p * local;
        }
      }
    }
    return Matrices.quadratic(logitVariance, slope) - Matrices.quadratic(logitVariance, covariance);
  }
}
