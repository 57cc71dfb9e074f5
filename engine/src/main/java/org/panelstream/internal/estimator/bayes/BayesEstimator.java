package org.panelstream.internal.estimator.bayes;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.estimator.choice.ChoiceEffects;
import org.panelstream.internal.estimator.choice.ChoiceMethods;
import org.panelstream.internal.estimator.effects.PartialEffects;
import org.panelstream.internal.estimator.likelihood.ColumnChoice;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.likelihood.Parameters;
import org.panelstream.internal.estimator.likelihood.RandomParameters;
import org.panelstream.internal.estimator.search.LikelihoodSearch;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.GatheredRows;

/**
 * Runs the chains, and reports the posterior. A first or final estimate starts them about the
 * maximum of a roughly simulated likelihood. A refresh in between starts from the last posterior.
 */
final class BayesEstimator implements Estimator {
  private static final int ROUGH_DRAWS = 32;
  private static final double DOUBTFUL_R_HAT = 1.02;
  private static final double FAILED_R_HAT = 1.1;
  private static final int FEW_DRAWS = 100;

  /** A warm start holds while the number of rows has changed by less than this share. */
  private static final double MOST_GROWTH = 0.25;

  private record Posterior(Likelihood at, DMatrixRMaj covariance, long rows) {}

  private final Specification model;
  private final ColumnChoice choice;
  private final PartialEffects effects;
  private @Nullable Posterior last;

  BayesEstimator(Specification model) {
    this.model = model;
    choice = new ColumnChoice(model);
    effects = new PartialEffects(model);
  }

  @Override
  public void estimate(Task task) {
    ColumnChoice.Columns columns = choice.choose(task);
    RandomParameters random =
        new RandomParameters(model, columns, model.get(Heterogeneity.RANDOM), ROUGH_DRAWS);
    long rows = columns.moments().sample().rows();
    Posterior start = last;
    last = null;
    boolean warm =
        start != null
            && !task.settle()
            && start.at.design().equals(columns.design())
            && start.at.centres().equals(columns.centres())
            && start.at.columns().equals(Arrays.stream(columns.kept()).boxed().toList())
            && Math.abs(rows - start.rows) <= MOST_GROWTH * (double) rows;
    if (start == null || !warm) {
      Specification plain = model.plain(model.family(), model.effect());
      Optimum mode =
          new LikelihoodSearch(
                  plain,
                  (same, own) ->
                      new RandomParameters(
                          model, own, model.get(Heterogeneity.RANDOM), ROUGH_DRAWS))
              .find(Task.silent(plain, task.design(), task.sums().once()));
      start = new Posterior(mode.at(), mode.bread(), rows);
    }
    Likelihood at = start.at;
    Hierarchy target =
        new Hierarchy(at, GatheredRows.of(task.sums(), at.design()), random, columns);
    DMatrixRMaj spread = start.covariance;
    int draws = model.get(BayesMethod.DRAWS);
    List<double[][]> chains =
        task.sums()
            .workers()
            .map(
                model.get(BayesMethod.CHAINS),
                c ->
                    new Chain(
                            target,
                            at.theta().toArray(),
                            spread,
                            new SplittableRandom(((long) model.get(CommonOptions.SEED) << 8) + c))
                        .run(warm ? draws / 10 : draws / 2, draws));
    List<double[]> all = chains.stream().flatMap(Arrays::stream).toList();
    last = new Posterior(at.at(Matrices.mean(all), Numbers.NONE), Matrices.covariance(all), rows);
    report(task, at, random, chains, warm);
    if (model.support() == Support.CHOICE) {
      ChoiceMethods.count(task.report(), columns);
      ChoiceEffects.report(model, task, last.at, last.covariance);
    }
    effects.report(task, last.at, last.covariance);
  }

  private static void report(
      Task task, Likelihood at, RandomParameters random, List<double[][]> chains, boolean warm) {
    Parameters parameters = new Parameters(at);
    int k = parameters.count();
    DMatrixRMaj uncentring = parameters.uncentring();
    UnaryOperator<double[]> spreads = random.reporting();
    List<List<double[]>> reported =
        chains.stream()
            .map(
                chain ->
                    Arrays.stream(chain)
                        .map(
                            theta ->
                                Matrices.concat(
                                    Arrays.copyOf(Matrices.times(uncentring, theta), k),
                                    spreads.apply(Arrays.copyOfRange(theta, k, theta.length))))
                        .toList())
            .toList();
    List<double[]> all = reported.stream().flatMap(List::stream).toList();
    double[] means = Matrices.mean(all);
    DMatrixRMaj covariance = Matrices.covariance(all);
    List<String> names =
        Stream.concat(parameters.names().stream(), random.names().stream()).toList();
    Report report = task.report();
    report.coefficients(
        names.subList(0, k),
        means,
        Matrices.select(covariance, IntStream.range(0, k).toArray()),
        Reference.NORMAL);
    double worst = 0;
    double fewest = Double.POSITIVE_INFINITY;
    for (int j = 0; j < names.size(); j++) {
      int own = j;
      if (j >= k && names.get(j).startsWith("cor(")) {
        report.parameter(names.get(j), means[j], Math.sqrt(covariance.get(j, j)));
      } else if (j >= k) {
        report.positiveParameter(names.get(j), means[j], Math.sqrt(covariance.get(j, j)));
      }
      double[] sorted = all.stream().mapToDouble(draw -> draw[own]).sorted().toArray();
      report.interval(
          names.get(j), sorted[sorted.length / 40], sorted[sorted.length - 1 - sorted.length / 40]);
      ChainMixing mixing =
          ChainMixing.of(
              reported.stream()
                  .map(chain -> chain.stream().mapToDouble(draw -> draw[own]).toArray())
                  .toList());
      worst = Math.max(worst, mixing.rHat());
      fewest = Math.min(fewest, mixing.effectiveDraws());
    }
    report.fit(Estimate.FitStatistic.R_HAT, worst);
    report.fit(Estimate.FitStatistic.EFFECTIVE_DRAWS, fewest);
    if (!(worst <= FAILED_R_HAT)) {
      report.notConverged(
          String.format(
              Locale.ROOT, "the chains do not agree: R-hat is %.2f; raise --draws", worst));
      return;
    }
    if (worst > DOUBTFUL_R_HAT || fewest < FEW_DRAWS) {
      report.warn(
          String.format(
              Locale.ROOT,
              "R-hat is %.3f with %.0f effective draws, so the intervals are rough; raise --draws",
              worst,
              fewest));
    }
    if (warm) {
      // Three standard deviations of the difference between two runs.
      report.incremental(3 * Math.sqrt(2 / fewest));
    }
  }
}
