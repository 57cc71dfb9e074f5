package org.panelstream.internal.estimator.treatment;

import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Usage;
import org.panelstream.internal.text.Names;

/** The methods for the effect of a binary treatment. */
public final class TreatmentMethods {
  public static final List<MethodDescriptor> ALL =
      List.of(
          rollout(
                  "did",
                  "difference in differences: Callaway and Sant'Anna's, for staggered adoption.")
              .options(GroupTimeEffects.CONTROLS)
              .build(Cost.NO_PASS, model -> new Rollout(model, GroupTimeEffects::of)),
          rollout("did", "difference in differences: Callaway and Sant'Anna's, doubly robust.")
              .options(GroupTimeEffects.CONTROLS)
              .when("covariates", TreatmentMethods::hasCovariates)
              .example("y ~ z", "treatment=d")
              .build(Cost.GATHER, model -> new Rollout(model, GroupTimeEffects::of)),
          rollout(
                  "did-imputation",
                  "imputation: the treated rows' gaps from a two-way fit of the untreated.")
              .build(Cost.NO_PASS, model -> new Rollout(model, Imputation::of)),
          rollout(
                  "did-imputation",
                  "imputation: the treated rows' gaps from a two-way fit of the untreated.")
              .when("covariates", TreatmentMethods::hasCovariates)
              .example("y ~ z", "treatment=d")
              .build(Cost.GATHER, model -> new Rollout(model, Imputation::of)),
          adjusted(
              Adjustment.REGRESSION_ADJUSTMENT,
              "regression adjustment: a treatment's effect from a regression in each arm."),
          adjusted(
              Adjustment.IPW,
              "inverse probability weighting: a treatment's effect from the arms' reweighted means."),
          adjusted(
              Adjustment.AIPW,
              "doubly robust: weighting and regression together, right if either is."),
          observed("matching", "matching: each row against its nearest in the other arm.")
              .options(Matching.MATCHES, Matching.DISTANCE)
              .onlyCovariance(Vcov.HETERO)
              .build(Cost.GATHER, model -> new Observables(model, null)));

  private TreatmentMethods() {}

  private static boolean hasCovariates(Specification model) {
    return !model.formula().terms().isEmpty();
  }

  private static MethodDescriptor.Builder treated(String name, UnitEffect effect, String help) {
    return MethodDescriptor.of(name, effect, help)
        .options(Treatment.OPTION)
        .without(CommonOptions.OFFSET, CommonOptions.RESTRICT)
        .completes(Treatment::complete);
  }

  private static MethodDescriptor.Builder rollout(String name, String help) {
    return treated(name, UnitEffect.REMOVED, help)
        .usesLags(model -> true)
        .options(Rollout.BANDS)
        .option(
            CommonOptions.SEED,
            "simultaneous bands",
            model -> model.get(Rollout.BANDS) == Rollout.Bands.SIMULTANEOUS)
        .check(
            model ->
                Usage.refuseIf(
                    model.get(Rollout.BANDS) == Rollout.Bands.SIMULTANEOUS
                        && (model.isSequential() || model.covariance().kind().refits()),
                    "simultaneous bands need fixed intervals and vcov cluster"))
        .example("y ~ 1", "treatment=d")
        .examplePeriods(4)
        .simulated(
            (effect, periods, outcome, random) -> {
              int cohort = 2 + random.nextInt(periods - 1);
              return IntStream.range(0, periods)
                  .<Map<String, Object>>mapToObj(
                      t ->
                          Map.of(
                              "x",
                              0.0,
                              "z",
                              random.nextGaussian(),
                              "d",
                              t >= cohort ? 1 : 0,
                              "y",
                              outcome.applyAsDouble(effect + 0.2 * t + (t >= cohort ? 0.5 : 0))))
                  .toList();
            });
  }

  private static MethodDescriptor.Builder observed(String name, String help) {
    return treated(name, UnitEffect.IGNORED, help)
        .options(Observables.ESTIMAND)
        .example("y ~ x", "treatment=d")
        .simulatedRows(
            (effect, outcome, random) -> {
              double x = random.nextGaussian();
              int treated = random.nextDouble() < 1 / (1 + Math.exp(-0.5 * x)) ? 1 : 0;
              return Map.of(
                  "x",
                  x,
                  "z",
                  random.nextGaussian(),
                  "d",
                  treated,
                  "y",
                  outcome.applyAsDouble(x + 0.5 * treated));
            });
  }

  private static MethodDescriptor adjusted(Adjustment adjustment, String help) {
    return observed(Names.of(adjustment), help)
        .attributed()
        .covariances(Vcov.HETERO, Vcov.GROUPS)
        .build(Cost.PASSES, model -> new Observables(model, adjustment));
  }
}
