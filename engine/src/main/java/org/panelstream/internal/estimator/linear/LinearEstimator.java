package org.panelstream.internal.estimator.linear;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.Estimate;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.inference.Restricted;
import org.panelstream.internal.inference.Sandwich;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Identification;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.text.Numerals;

/**
 * Pooled, within, between, first-difference and random-effects least squares, in one stage or two.
 */
public final class LinearEstimator implements Estimator {
  private final Specification model;
  private final LeastSquares leastSquares;
  private final OrthogonalFit orthogonal;
  private final ClusterFit clusters;
  private final SpecificationTests tests;
  private final SplitInstruments.@Nullable Source source;

  public LinearEstimator(Specification model) {
    this(model, null);
  }

  LinearEstimator(Specification model, SplitInstruments.@Nullable Source source) {
    this.source = source;
    this.model = model;
    boolean intercept =
        model.effect() == UnitEffect.DIFFERENCED
            ? !model.absorbed().isEmpty()
            : model.hasConstant();
    leastSquares =
        new LeastSquares(
            "moments",
            intercept,
            isRandom(),
            source != null && source != SplitInstruments.Source.FORMULA
                ? UnitEffect.FIXED
                : model.effect(),
            model.get(Components.OPTION),
            model.vcov());

    orthogonal = new OrthogonalFit(leastSquares);
    clusters = new ClusterFit(model);
    tests = new SpecificationTests(model);
  }

  private boolean isRandom() {
    return model.effect() == UnitEffect.RANDOM;
  }

  @Override
  public void estimate(Task task) {
    if (task.settle() || !estimate(task, model.get(CommonOptions.TOLERANCE))) {
      estimate(task, 0);
    }
  }

  /**
   * Tells whether it has reported an estimate, which it does unless that is wrong by more than so
   * many standard errors.
   */
  private boolean estimate(Task task, double tolerance) {
    if (source == null
        && !model.formula().hasInstruments()
        && model.trends().isEmpty()
        && !model.options().has(CommonOptions.RESTRICT)) {
      leastSquares.allow(tolerance);
    }
    Design design = task.design();
    Report report = task.report();
    Sums sums = task.sums();
    LinearFit first =
        source == null
            ? orthogonal.fit(sums, design, task.screen())
            : leastSquares.fit(sums, design, task.screen());
    if (!model.trends().isEmpty()) {
      first =
          first.withSlopes(
              (long) sums.running("slopes", new UnitTrends.Slopes(design)).totals()[0]);
    }
    first = first.requireRows("the regression");
    SplitInstruments split =
        source != null ? SplitInstruments.of(model, source, sums, first) : null;
    LinearFit fit = split == null ? first : split.fit();
    Regression regression = fit.regression();
    if (model.has(MethodDescriptor.Feature.RESTRICTIONS)
        && model.options().has(CommonOptions.RESTRICT)) {
      regression.restrict(
          Restricted.on(model, Arrays.stream(regression.kept()).mapToObj(design::name).toList()));
    }
    int[] candidates = fit.moments().candidates(fit.constant());
    boolean hasEffects = fit.transform().isWithin() || !design.absorbed().isEmpty();
    Runnable collinear =
        () ->
            report.collinear(
                design,
                candidates,
                regression.kept(),
                hasEffects ? "the fixed effects or earlier terms" : "earlier terms");
    double bound = leastSquares.errorBound();
    if (Double.isNaN(bound)) {
      collinear.run();
    }
    Identification.requireRegressors(model, design, candidates, regression.kept());
    requireVariation(fit);
    LinearCovariance errors =
        new LinearCovariance(
            model,
            sums,
            fit,
            leastSquares.scoreMoments(
                sums,
                fit.moments().design(),
                fit.moments().origin(),
                fit.moments().summary().groups().size()));
    Sandwich sandwich = errors.sandwich(split == null ? null : split.scores());
    DMatrixRMaj covariance = regression.uncentre(sandwich.covariance(model.vcov()));
    if (!Double.isNaN(bound)) {
      bound *= classicalOver(covariance, fit);
      if (!(bound <= tolerance)) {
        return false;
      }
      collinear.run();
    }
    report.coefficients(
        design,
        regression.kept(),
        regression.coefficients(),
        covariance,
        sandwich.student(model.vcov()));
    if (split != null) {
      split.components().report(report);
    }
    reportFit(sums, fit, split == null, report);
    Projection projection = regression.projection();
    if (projection != null && !model.options().has(CommonOptions.RESTRICT)) {
      InstrumentTests.report(
          fit,
          projection,
          split == null
              ? column -> design.role(column) == Design.Role.ENDOGENOUS
              : split.endogenous()::contains,
          errors,
          report);
    }
    report.predictor(LinearPredictor.of(fit, model.effect()));
    report.sensitivity(
        new LinearRemoval(
                fit,
                leastSquares::transform,
                () ->
                    clusters.withDummies(
                        sums, design, fit, factor -> true, LinearRemoval.MOST_LEVELS),
                report::warn)
            .sensitivity(split == null ? null : split.scores()));
    tests.run(sums, design, fit, report);
    clusters.report(sums, design, fit, report);
    StaggeredAdoption.check(model, task.sums(), fit, report);
    if (!fit.absorption().converged()) {
      report.notConverged(
          "the absorbed factors are so weakly connected that their effects did not converge");
    }
    if (!Double.isNaN(bound)) {
      report.incremental(bound);
    }
    return true;
  }

  /**
   * Returns the most by which a classical standard error exceeds the one reported, and at least 1.
   */
  private static double classicalOver(DMatrixRMaj covariance, LinearFit fit) {
    DMatrixRMaj bread = fit.regression().uncentre(fit.regression().bread());
    return Math.sqrt(
        IntStream.range(0, bread.numRows)
            .mapToDouble(j -> fit.errorVariance() * bread.get(j, j) / covariance.get(j, j))
            .reduce(1, Math::max));
  }

  private void requireVariation(LinearFit fit) {
    Moments raw = fit.raw();
    double variation =
        fit.constant()
            ? raw.outcomeVariation()
            : Matrices.quadratic(raw.matrix(fit.transform()), raw.outcomeWeights());
    if (variation <= raw.rounding(raw.outcome())) {
      boolean within = fit.transform().isWithin() || model.effect() == UnitEffect.DIFFERENCED;
      throw PanelException.data(
          "the outcome "
              + raw.design().name(raw.outcome())
              + " has no variation"
              + (within ? " within any " + model.keys().unit() : ""));
    }
  }

  /** Returns the outcome's sum of squares about its mean, which moments net of trends lack. */
  private double outcomeVariation(Sums sums, Moments raw) {
    if (model.trends().isEmpty()) {
      return raw.outcomeVariation();
    }
    CoMoments levels =
        new CoMoments(raw.design().with(draft -> draft.trends = List.of()), raw.origin(), false);
    return new Moments(levels, sums.running("levels", levels)).outcomeVariation();
  }

  private void reportFit(Sums sums, LinearFit fit, boolean withVariances, Report report) {
    Moments moments = fit.moments();
    double squares = fit.regression().residualSquares();
    double net = Matrices.quadratic(moments.matrix(fit.transform()), moments.outcomeWeights());
    boolean hasEffects = fit.transform().isWithin() || fit.absorption().rank() > 0;
    if (withVariances && isRandom()) {
      ComponentEstimators.estimate(model.get(Components.OPTION), moments, fit.constant())
          .report(report);
      if (model.get(Components.OPTION) == Components.ML) {
        double n = (double) fit.rows();
        double logDeterminant =
            moments.overUnits(length -> Math.log1p(length * fit.transform().ratio()));
        double logLikelihood =
            -(n * (Math.log(2 * Math.PI * squares / n) + 1) + logDeterminant) / 2;
        report.fit(Estimate.FitStatistic.LOG_LIKELIHOOD, logLikelihood);
        report.criteria(logLikelihood, fit.regression().kept().length + 2L, fit.rows());
      }
    } else if (withVariances) {
      report.parameter("sigma_error", Math.sqrt(fit.errorVariance()));
    }
    // Without an intercept, fixest scales the sum of squares about the mean by (n − 1)/n.
    double total =
        outcomeVariation(sums, fit.raw())
            * (fit.constant() || hasEffects ? 1 : 1 - 1.0 / (double) fit.rows());
    report.fit(
        Estimate.FitStatistic.R2, isRandom() ? fit.squaredCorrelation() : 1 - squares / total);

    if (hasEffects) {
      report.fit(Estimate.FitStatistic.R2_WITHIN, 1 - squares / net);
    }
    long singletons = moments.sample().singletons();
    if (fit.transform().isWithin() && singletons > 0) {
      report.warn(
          Numerals.count(singletons, "unit")
              + " with one row: kept in the counts, though they say nothing of the slopes");
    }
    if (squares <= fit.raw().rounding(moments.outcome())) {
      report.warn("the fit is exact, so the standard errors are only rounding");
    }
  }
}
