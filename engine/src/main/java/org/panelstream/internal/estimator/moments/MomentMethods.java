package org.panelstream.internal.estimator.moments;

import java.util.List;
import java.util.stream.Stream;
import org.panelstream.internal.estimator.dynamic.GmmOptions;
import org.panelstream.internal.estimator.dynamic.InstrumentUse;
import org.panelstream.internal.estimator.dynamic.LagRange;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Unknowns;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.vector.TunedDensity;

/** Nonlinear least squares, and GMM on a residual. */
public final class MomentMethods {

  public static final List<MethodDescriptor> ALL =
      List.of(
          leastSquares(CommonMethods.pooled()),
          leastSquares(CommonMethods.fixed()),
          leastSquares(CommonMethods.differenced()),
          moments(CommonMethods.pooled())
              .when(
                  "iv or moment",
                  model ->
                      model.options().has(MomentInstruments.IV)
                          || model.options().has(Residuals.MOMENT))
              .families(
                  new Rule<>(
                      "family linear, logit, probit or poisson",
                      density -> density.isLinear() || density.family().tuned() != null))
              .options(Residuals.MOMENT)
              .check(
                  model ->
                      Usage.refuseIf(
                          model.options().has(Residuals.MOMENT)
                              && !(model.formula().isPlain()
                                  && model.formula().terms().isEmpty()
                                  && model.offset() == null
                                  && model.density().isLinear()),
                          "a moment is the whole residual, so give the formula y ~ 1, with no family or offset"))
              .example("y ~ x", "iv=x+z", "steps=2")
              .build(Cost.PASSES, model -> new MomentEstimator(model, false)),
          sequential()
              .when("parameters", model -> model.formula().mean() != null)
              .example("y ~ {x} * x", "gmm=x:0-1", "collapse=true", "steps=2")
              .build(Cost.PASSES, model -> new MomentEstimator(model, true)),
          sequential()
              .families(
                  new Rule<>(
                      "family poisson",
                      density -> density.family().tuned() == TunedDensity.POISSON))
              .options(Residuals.TRANSFORM)
              .check(
                  model ->
                      Usage.refuseIf(
                          !model.options().has(GmmOptions.GMM)
                              && !model.options().has(MomentInstruments.IV),
                          "a quasi-difference needs instruments, as in --gmm x:1-99"))
              .example("y ~ x", "gmm=x:0-2", "collapse=true", "steps=2")
              .build(Cost.PASSES, model -> new MomentEstimator(model, true)));

  private MomentMethods() {}

  private static MethodDescriptor.Builder written(MethodDescriptor.Builder method) {
    return method
        .features(Feature.PARAMETERS)
        .attributed()
        .covariances(Vcov.IID, Vcov.GROUPS)
        .check(
            model -> {
              Usage.refuseIf(
                  !model.formula().further().isEmpty(),
                  "parameters and moments take no further equation");
              List<Expression> written = Residuals.written(model);
              var unused = Residuals.data(written).toList();
              Usage.refuseIf(
                  !written.isEmpty() && Unknowns.of(written, "the model").isEmpty(),
                  "a moment needs a parameter, such as {a}");
            });
  }

  private static MethodDescriptor leastSquares(MethodDescriptor.Builder method) {
    return written(method)
        .when("parameters", model -> model.formula().mean() != null)
        .covariances(Vcov.HETERO)
        .tests(ModelTest.BREAK)
        .example("y ~ {x} * x + exp({c} * z)")
        .build(Cost.PASSES, NonlinearLeastSquares::new);
  }

  private static MethodDescriptor.Builder moments(MethodDescriptor.Builder method) {
    return written(method)
        .options(MomentInstruments.IV, MomentInstruments.BY_PERIOD, CommonOptions.STEPS)
        .completes(MomentInstruments::complete)
        .usesLags(model -> model.get(MomentInstruments.BY_PERIOD))
        .reads(
            model ->
                Stream.concat(
                        model.options().all(Residuals.MOMENT).stream(),
                        model.options().all(GmmOptions.GMM).stream().map(LagRange::expression))
                    .toList())
        .check(
            model ->
                Usage.refuseIf(
                    model.vcov() == Vcov.IID
                        && MomentEstimator.steps(model) == CommonOptions.Steps.ONE,
                    "vcov iid needs efficient weights; take --steps 2, or vcov cluster"));
  }

  private static MethodDescriptor.Builder sequential() {
    return moments(
            MethodDescriptor.of(
                "difference-gmm",
                UnitEffect.REMOVED,
                "difference GMM: sequential moments on a residual that is free of the unit effect."))
        .options(GmmOptions.GMM, GmmOptions.COLLAPSE)
        .usesLags(model -> true)
        .check(
            model ->
                MomentInstruments.ranges(model)
                    .forEach(
                        range -> {
                          Usage.refuseIf(
                              range.use() == InstrumentUse.LEVEL,
                              "only method system-gmm has equations in levels to instrument");
                          Usage.refuseIf(
                              range.expression().equals(model.formula().outcome())
                                  && range.first() < 2,
                              "gmm "
                                  + range.label()
                                  + " is correlated with the error; the outcome's lags must start at 2 or later");
                        }));
  }
}
