package org.panelstream.internal.estimator.effects;

import java.util.List;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.bias.BiasCorrection;
import org.panelstream.internal.estimator.bias.OutcomeLaw;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.Optimum;
import org.panelstream.internal.estimator.likelihood.Parameters;
import org.panelstream.internal.inference.WaldTest;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.text.Numerals;

/**
 * The average partial effects of a model with an index. Their sums and derivatives are kept current
 * at an anchor, from which an incremental estimate extrapolates. Any other estimate moves the
 * anchor, which takes a pass.
 *
 * <p>An estimator keeps one instance, and calls it after reporting its coefficients and its status.
 * It does nothing unless the model asks for effects, or for the linear family, which has {@link
 * LinearEffects}.
 */
public final class PartialEffects {

  /** The step over which a bias's slope is taken, in standard errors. */
  private static final double PROBE = 0.1;

  private final Specification model;
  private @Nullable EffectSums anchor;

  /** What simulation and a bias correction multiply each effect's variance by, at the anchor. */
  private double[] inflation = new double[0];

  public PartialEffects(Specification model) {
    this.model = model;
  }

  /** Gives a method the options of partial effects. */
  public static MethodDescriptor.Builder offeredBy(MethodDescriptor.Builder method) {
    return method
        .option(
            CommonOptions.EFFECTS,
            "a family that has a mean",
            model ->
                model.support().isCategorical()
                    || model.family().mean(model.density().row()) != null)
        .option(
            CommonOptions.EFFECTS_ERRORS,
            "--effects of a nonlinear family",
            model -> model.needsEffectErrors() && !model.density().isLinear())
        .option(Heterogeneity.DRAWS, "effects-errors krinsky-robb", PartialEffects::areSimulated)
        .option(CommonOptions.SEED, "effects-errors krinsky-robb", PartialEffects::areSimulated);
  }

  private static boolean areSimulated(Specification model) {
    return model.get(CommonOptions.EFFECTS_ERRORS) == CommonOptions.EffectErrors.KRINSKY_ROBB;
  }

  public void report(Estimator.Task task, Optimum optimum) {
    report(task, optimum.at(), optimum.covariance(), optimum.bread());
  }

  /**
   * Reports the effects of a model without unit effects, however it was fitted.
   *
   * @param at the design, the columns and their centres, and the estimates
   * @param covariance that of those estimates
   */
  public void report(Estimator.Task task, Likelihood at, DMatrixRMaj covariance) {
    report(task, at, covariance, covariance);
  }

  private void report(
      Estimator.Task task, Likelihood at, DMatrixRMaj covariance, DMatrixRMaj bread) {
    if (!model.get(CommonOptions.EFFECTS)
        || model.density().isLinear()
        || model.support() == Support.CHOICE) {
      return;
    }
    Contrasts contrasts = Contrasts.of(model, task, at.design(), moving(at));
    Averages near = nearby(task, contrasts, at, covariance);
    Averages averages =
        near != null
            ? near
            : averages(
                task, contrasts, new EffectSums(contrasts.design(), at, contrasts.list(), true));
    double[] bias = bias(task, averages.query());
    if (near == null) {
      anchor = averages.query();
      inflation = inflation(task, averages, covariance, bias);
    }
    double[] step = step(averages.query(), at);
    List<String> names = contrasts.names();
    for (int e = 0; e < names.size(); e++) {
      double[] rates = averages.rates(e);
      double variance =
          Matrices.quadratic(covariance, rates) * inflation[e]
              + averages.noise(
                  e,
                  model.vcov(),
                  bread,
                  isFlatAtTheEnds() ? contrasts.unitSquares() : Double.NaN,
                  inflation[e]);
      task.report()
          .effect(
              names.get(e),
              averages.value(e) + Matrices.dot(rates, step) - bias[e] / averages.weight(),
              Math.sqrt(variance));
    }
    long dropped = averages.summary().sample().unitsWithoutVariation();
    if (dropped > 0 && !isFlatAtTheEnds()) {
      task.report()
          .warn(
              "the partial effects are averages without the "
                  + Numerals.count(dropped, "unit")
                  + " whose own effect is infinite");
    }
  }

  /** Returns the columns that have a coefficient in some equation on which the mean depends. */
  private static List<Integer> moving(Likelihood at) {
    Parameters parameters = new Parameters(at);
    Row row = at.design().density().row();
    List<Real> means = at.design().density().means(row);
    return IntStream.range(0, parameters.coefficients())
        .filter(
            j ->
                means.stream()
                    .anyMatch(
                        mean ->
                            !mean.derivative(row.arguments().get(parameters.argument(j))).is(0)))
        .map(parameters::column)
        .boxed()
        .toList();
  }

  /** Returns what a bias correction takes off each sum. A static Poisson model's have no bias. */
  private double[] bias(Estimator.Task task, EffectSums query) {
    int lags = BiasCorrection.lags(model);
    if (model.get(BiasCorrection.OPTION) == BiasCorrection.NONE
        || (model.family().gammaMixture() != null && lags == 0)) {
      return new double[query.effects()];
    }
    if (!OutcomeLaw.knows(model.density()) || model.weights() != null) {
      task.report()
          .warn(
              "the partial effects use the corrected coefficients, but keep the bias that comes from the errors of the unit effects");
      return new double[query.effects()];
    }
    Design design = lags > 0 ? query.design().withTimes() : query.design();
    return task.sums()
        .pass(new EffectBias(new EffectSums(design, query.at(), query.contrasts(), false), lags))
        .totals();
  }

  private double[] inflation(
      Estimator.Task task, Averages averages, DMatrixRMaj covariance, double[] bias) {
    double[] simulated =
        areSimulated(model) ? KrinskyRobb.variances(model, task, averages, covariance) : null;
    double[] ratios = new double[bias.length];
    for (int e = 0; e < ratios.length; e++) {
      double variance = Matrices.quadratic(covariance, averages.rates(e));
      ratios[e] = simulated == null ? 1 : simulated[e] / variance;
      if (bias[e] != 0 && variance > 0) {
        // The bias moves with the parameters too. To first order, only its slope along the effect's
        // own error counts.
        EffectSums query = averages.query();
        double[] theta =
            Matrices.plus(
                query.at().theta().toArray(),
                PROBE / Math.sqrt(variance),
                Matrices.times(covariance, averages.rates(e)));
        double moved = bias(task, query.valuesAt(theta))[e] - bias[e];
        ratios[e] *= Math.pow(1 - moved / averages.weight() / (PROBE * Math.sqrt(variance)), 2);
      }
    }
    return ratios;
  }

  /**
   * Tells whether the mean stops moving where a unit's effect is infinite, so its effects are zero.
   */
  private boolean isFlatAtTheEnds() {
    return model.support() != Support.DURATION
        && (model.support() != Support.LIMITED
            || model.density().has(FamilyDescriptor.Trait.CENSORED_NORMAL));
  }

  private Averages averages(Estimator.Task task, Contrasts contrasts, EffectSums query) {
    Summary summary = task.sums().running("effects", query);
    return new Averages(
        query, summary, isFlatAtTheEnds() ? contrasts.weight() : summary.totals()[0]);
  }

  private static double[] step(EffectSums from, Likelihood to) {
    return Matrices.plus(to.theta().toArray(), -1, from.at().theta().toArray());
  }

  /**
   * Returns the sums at the anchor, if the estimate is incremental and stays within its tolerance.
   * The derivatives change by about the share by which the arguments drift, so the extrapolation's
   * error in standard errors is about that share of the step's length.
   */
  private @Nullable Averages nearby(
      Estimator.Task task, Contrasts contrasts, Likelihood at, DMatrixRMaj covariance) {
    EffectSums last = anchor;
    double bound = task.report().errorBound();
    if (last == null
        || Double.isNaN(bound)
        || !last.contrasts().equals(contrasts.list())
        || !at.at(last.at().theta().toArray(), last.at().whitener()).equals(last.at())
        || last.at().theta().size() != at.theta().size()) {
      return null;
    }
    Averages averages = averages(task, contrasts, last);
    double[] step = step(last, at);
    bound += averages.drift(step) * Math.sqrt(WaldTest.of(step, covariance).statistic());
    if (!(bound <= model.get(CommonOptions.TOLERANCE))) {
      return null;
    }
    task.report().incremental(bound);
    return averages;
  }
}
