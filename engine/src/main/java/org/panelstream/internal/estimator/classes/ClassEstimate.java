package org.panelstream.internal.estimator.classes;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.choice.ChoiceEffects;
import org.panelstream.internal.estimator.choice.ShareSlopes;
import org.panelstream.internal.estimator.effects.IndexEffects;
import org.panelstream.internal.inference.FittedModel;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Reference;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.sum.Sums;

/** The end of a search as the user sees it, with whatever is degenerate about it. */
final class ClassEstimate {
  /** Errors that are clustered on fewer units than this are far too small. */
  private static final double FEW_UNITS = 5;

  /**
   * A class whose σ is below this share of the largest may be a few rows that happen to line up.
   */
  private static final double NARROW = 0.01;

  private final Specification model;
  private final LocalSearch local;
  private final Mixture at;
  private final Layout layout;
  private final DMatrixRMaj bread;
  private final DMatrixRMaj covariance;

  /** The estimate: where the search stands, and one more step if that is near a maximum. */
  final double[] theta;

  ClassEstimate(Specification model, Sums sums, LocalSearch local) {
    this.model = model;
    this.local = local;
    at = local.at();
    layout = at.layout;
    theta = local.ending() == LocalSearch.Ending.MAXIMUM ? local.summit() : at.theta;
    DMatrixRMaj directions = local.curvature().identified();
    bread = Matrices.times(CommonOps_DDRM.transpose(directions, null), directions);
    covariance =
        model.vcov() == Vcov.OPG
            ? outerProductsInverse(directions)
            : new FittedModel(
                    bread,
                    1,
                    new MixtureScores(layout, Numbers.of(at.theta)),
                    false,
                    at.outerProducts(),
                    at.summary.sample())
                .covariance(model, sums);
  }

  private DMatrixRMaj outerProductsInverse(DMatrixRMaj directions) {
    DMatrixRMaj products = Matrices.congruent(directions, at.outerProducts());
    Spectrum spectrum = new Spectrum(products, j -> 1);
    if (!spectrum.values().allMatch(value -> value > 1e-8)) {
      throw PanelException.data(
          "vcov opg cannot be computed: the scores are collinear, as they are when a class has fewer units than parameters");
    }
    return Matrices.congruent(
        CommonOps_DDRM.transpose(directions, null), spectrum.inverse(value -> 1 / value));
  }

  /**
   * Returns the most that the last step can have moved a reported parameter, in its standard
   * errors.
   */
  double lastStep() {
    double worst = 0;
    for (int c = 0; c < layout.classes(); c++) {
      for (int j = 0; j < layout.block(); j++) {
        double[] gradient = gradient(c, j);
        double ratio =
            Matrices.quadratic(bread, gradient) / Matrices.quadratic(covariance, gradient);
        worst = ratio > worst && ratio < 1e8 ? ratio : worst;
      }
    }
    return Math.sqrt(worst * local.curvature().decrement());
  }

  /**
   * Returns the gradient of what is reported for an entry of a class's block: β, τ or the share.
   */
  private double[] gradient(int c, int j) {
    double[] gradient = new double[theta.length];
    if (j < layout.coefficients()) {
      System.arraycopy(
          Matrices.row(layout.index().uncentring(), j),
          0,
          gradient,
          layout.first(c),
          layout.coefficients());
    } else if (j < layout.slope(0, 0)) {
      gradient[layout.tau(c)] = 1;
    } else if (j < layout.block() - 1) {
      double inverse = 1 / layout.covariates().get(j - layout.slope(0, 0)).spread();
      gradient[layout.first(c) + j] += inverse;
      gradient[j] -= inverse;
    } else {
      for (int other = 0; other < layout.classes(); other++) {
        gradient[layout.gamma(other)] = at.share(c) * ((other == c ? 1 : 0) - at.share(other));
      }
    }
    return gradient;
  }

  double logLikelihood() {
    return local.ending() == LocalSearch.Ending.MAXIMUM ? local.promise() : at.log();
  }

  void report(Estimator.Task task) {
    Report report = task.report();
    report.sample(at.summary);
    reportCoefficients(report);
    double[] logShares = layout.logShares(theta);
    for (int c = 0; c < layout.classes(); c++) {
      if (layout.classes() > 1) {
        report.share(
            Labels.name(c) + "/share", Math.exp(logShares[c]), stdError(c, layout.block() - 1));
      }
      if (layout.hasSigma()) {
        double sigma = Math.exp(theta[layout.tau(c)]);
        report.positiveParameter(
            Labels.name(c) + "/sigma", sigma, sigma * stdError(c, layout.coefficients()));
      }
      warnIfSlight(report, c);
    }
    report.fit(Estimate.FitStatistic.LOG_LIKELIHOOD, logLikelihood());
    report.predictor(new Memberships(layout, Numbers.of(theta)));
    if (model.support() == Support.CHOICE) {
      IntStream.range(0, layout.classes())
          .forEach(c -> ChoiceEffects.willingness(model, report, Labels.name(c) + "/"));
      ChoiceEffects.elasticities(
          model,
          task,
          layout.index().design(),
          layout.index().columns(),
          theta,
          covariance,
          point ->
              new ShareSlopes.Tastes(
                  Numbers.of(
                      IntStream.range(0, layout.classes())
                          .mapToObj(
                              c ->
                                  Matrices.concat(
                                      new double[] {Math.exp(layout.logShares(point)[c])},
                                      layout.beta(point, c)))
                          .flatMapToDouble(Arrays::stream)
                          .toArray()),
                  Numbers.NONE));
    } else if (model.get(CommonOptions.EFFECTS)) {
      reportEffects(new IndexEffects(model, task, layout.index()), report);
    }
  }

  /** An effect is the mean of the classes' own over all rows, weighted by the shares. */
  private void reportEffects(IndexEffects effects, Report report) {
    double[] shares = Arrays.stream(layout.logShares(theta)).map(Math::exp).toArray();
    List<List<IndexEffects.Effect>> byClass =
        IntStream.range(0, shares.length).mapToObj(c -> effects.at(layout.beta(theta, c))).toList();
    List<String> names = effects.names();
    for (int e = 0; e < names.size(); e++) {
      double value = 0;
      for (int c = 0; c < shares.length; c++) {
        value += shares[c] * byClass.get(c).get(e).value();
      }
      double[] gradient = new double[theta.length];
      for (int c = 0; c < shares.length; c++) {
        IndexEffects.Effect own = byClass.get(c).get(e);
        for (int j = 0; j < layout.coefficients(); j++) {
          gradient[layout.first(c) + j] = shares[c] * own.rates()[j];
        }
        gradient[layout.gamma(c)] = shares[c] * (own.value() - value);
      }
      if (local.curvature().identifies(gradient)) {
        report.effect(names.get(e), value, Math.sqrt(Matrices.quadratic(covariance, gradient)));
      } else {
        report.warn("no partial effect of " + names.get(e) + ": some class does not identify it");
      }
    }
  }

  private double stdError(int c, int j) {
    return Math.sqrt(Matrices.quadratic(covariance, gradient(c, j)));
  }

  private void reportCoefficients(Report report) {
    List<String> names = layout.index().names();
    List<String> terms = new ArrayList<>();
    List<Double> values = new ArrayList<>();
    List<double[]> gradients = new ArrayList<>();
    for (int c = 0; c < layout.classes(); c++) {
      double[] beta = layout.index().uncentre(layout.beta(theta, c));
      List<String> lost = new ArrayList<>();
      for (int j = 0; j < beta.length; j++) {
        double[] gradient = gradient(c, j);
        if (local.curvature().identifies(gradient)) {
          terms.add(Labels.name(c) + "/" + names.get(j));
          values.add(beta[j]);
          gradients.add(gradient);
        } else {
          lost.add(names.get(j));
        }
      }
      for (int w = 0; c > 0 && w < layout.covariates().size(); w++) {
        double[] gradient = gradient(c, layout.slope(0, w));
        String name = layout.index().design().name(layout.covariates().get(w).column());
        if (local.curvature().identifies(gradient)) {
          terms.add(Labels.name(c) + "/" + name);
          values.add(Matrices.dot(gradient, theta));
          gradients.add(gradient);
        } else {
          report.warn(
              Labels.name(c)
                  + " has no estimate of "
                  + name
                  + ", which predicts membership perfectly");
        }
      }
      if (!lost.isEmpty()) {
        report.warn(whyLost(c, lost));
      }
    }
    if (terms.isEmpty()) {
      throw PanelException.data(
          "perfect separation: every class predicts its units' outcomes perfectly, so no coefficient has a finite estimate");
    }
    DMatrixRMaj map = new DMatrixRMaj(gradients.toArray(double[][]::new));
    report.coefficients(
        terms,
        values.stream().mapToDouble(Double::doubleValue).toArray(),
        Matrices.congruent(map, covariance),
        Reference.NORMAL);
  }

  private String whyLost(int c, List<String> lost) {
    Design design = layout.index().design();
    String separation =
        "predict " + design.outcomeName() + " perfectly in some rows (separation), or ";
    return "%s has no estimate of %s: among its units the terms %sare collinear; the other estimates hold at that limit"
        .formatted(Labels.name(c), String.join(", ", lost), layout.hasSigma() ? "" : separation);
  }

  private void warnIfSlight(Report report, int c) {
    double units = at.total(c, Layout.UNITS);
    if (layout.classes() > 1 && units < FEW_UNITS) {
      report.warn(
          String.format(
              Locale.ROOT,
              "%s rests on only %.1f units, so it may be outliers rather than a class, and its standard errors are too small",
              Labels.name(c),
              units));
    }
    if (layout.hasSigma()
        && IntStream.range(0, layout.classes())
            .anyMatch(
                other -> theta[layout.tau(c)] < theta[layout.tau(other)] + Math.log(NARROW))) {
      report.warn(
          "the sigma of "
              + Labels.name(c)
              + " is under 1% of another class's, so this may be a spurious maximum near a variance of zero");
    }
  }
}
