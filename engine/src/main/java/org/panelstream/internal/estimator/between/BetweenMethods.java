package org.panelstream.internal.estimator.between;

import java.util.List;
import java.util.Map;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Usage;

/** The methods in which a unit's rows are read beside other units'. */
public final class BetweenMethods {
  public static final List<MethodDescriptor> ALL =
      List.of(
          spatial(CommonMethods.pooled()),
          spatial(CommonMethods.fixed()),
          spatial(CommonMethods.uncorrelated()),
          common(
              "cce",
              false,
              "common correlated effects: the mean of the units' regressions, each beside the periods' means."),
          common(
              "cce-pooled",
              true,
              "pooled common correlated effects: one slope, with each unit's own loadings on the periods' means."),
          gathered(
                  MethodDescriptor.of(
                      "dea",
                      UnitEffect.IGNORED,
                      "data envelopment: each row's efficiency among its period's rows."),
                  Vcov.IID)
              .options(Envelopment.RETURNS)
              .without(CommonOptions.INTERVALS, CommonOptions.RESTRICT)
              .check(
                  model ->
                      Usage.refuseIf(
                          !model.restrictions().isEmpty(),
                          "method dea has no coefficients to test"))
              .check(BetweenMethods::requireTerms)
              .example("exp(y) ~ exp(x)")
              .examplePeriods(8)
              .build(Cost.GATHER, Envelopment::new));

  private BetweenMethods() {}

  private static void requireTerms(Specification model) {
    Usage.refuseIf(
        model.formula().terms().isEmpty(), "method " + model.method().name() + " needs a term");
  }

  /** Units are not independent, so they cannot be resampled. */
  private static MethodDescriptor.Builder gathered(MethodDescriptor.Builder method, Vcov only) {
    return method
        .onlyCovariance(only)
        .without(CommonOptions.OFFSET)
        .simulatedRows(
            (effect, outcome, random) -> {
              double x = random.nextGaussian();
              return Map.of(
                  "x", x, "z", random.nextGaussian(), "y", outcome.applyAsDouble(0.5 * x + effect));
            });
  }

  private static MethodDescriptor spatial(MethodDescriptor.Builder method) {
    return gathered(method, Vcov.IID)
        .when("spatial", model -> model.options().has(SpatialEstimator.SPATIAL))
        .options(SpatialEstimator.SPATIAL, CommonOptions.NEIGHBOURS)
        .features(Feature.OWN_EFFECTS, Feature.ABSORBED, Feature.ABSORBED_AS_DUMMIES)
        .option(
            CommonOptions.EFFECTS,
            "spatial lag",
            model -> model.get(SpatialEstimator.SPATIAL) == SpatialEstimator.Dependence.LAG)
        .check(
            model -> {
              var unused = model.neighbours();
            })
        .example("y ~ x", "spatial=lag", "neighbours=pairs")
        .build(Cost.GATHER, SpatialEstimator::new);
  }

  private static MethodDescriptor common(String name, boolean pooled, String help) {
    return gathered(MethodDescriptor.of(name, UnitEffect.RANDOM_COEFFICIENTS, help), Vcov.CLUSTER)
        .check(BetweenMethods::requireTerms)
        .check(
            model -> {
              var unused = model.time();
            })
        .examplePeriods(20)
        .build(Cost.GATHER, model -> new CommonEffects(pooled));
  }
}
