package org.panelstream.internal.estimator.shortpanel;

import java.util.List;
import java.util.Map;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** The methods that remove a unit effect from a few periods of a limited outcome. */
public final class ShortPanelMethods {
  private static final Option<Double> BANDWIDTH =
      Option.number(
              "bandwidth",
              0,
              1e12,
              "In a dynamic logit, match the regressors by a normal kernel of this width, and not exactly.")
          .orElse(0);

  public static final List<MethodDescriptor> ALL =
      List.of(
          dynamic()
              .when(
                  "a lagged outcome alone",
                  model -> model.hasLaggedOutcome() && model.formula().terms().size() == 1)
              .covariances(Vcov.IID)
              .example("y ~ lag(y,1)")
              .build(
                  Cost.PASSES,
                  model ->
                      new CriterionEstimator(
                          model,
                          design -> new DynamicLogit(),
                          "four consecutive periods, and a change between the first and the last")),
          dynamic()
              .when(
                  "a lagged outcome and regressors",
                  model -> model.hasLaggedOutcome() && model.formula().terms().size() > 1)
              .options(BANDWIDTH)
              .example("y ~ lag(y,1) + x", "bandwidth=1")
              .build(
                  Cost.PASSES,
                  model ->
                      new CriterionEstimator(
                          model,
                          design ->
                              new MatchedSwitches(laggedOutcome(design), model.get(BANDWIDTH)),
                          "a switch between two periods after which the regressors match; --bandwidth matches them loosely")),
          exogenous(CommonMethods.conditional())
              .families(
                  new Rule<>(
                      "family ordered-logit",
                      density -> density.has(FamilyDescriptor.Trait.LOGIT_AT_EACH_CUT)))
              .build(
                  Cost.PASSES,
                  model ->
                      new CriterionEstimator(
                          model,
                          design -> new BlownUp(design.outcome().levelCount()),
                          "a change in its outcome")),
          exogenous(
                  MethodDescriptor.of(
                      "trimmed",
                      UnitEffect.REMOVED,
                      "trimmed least squares: Honoré's, over pairs of periods, with any law for the effect and the error."))
              .families(
                  new Rule<>(
                      "family tobit or truncated", density -> density.support() == Support.LIMITED))
              .check(
                  model ->
                      Usage.refuseIf(
                          hasLimit(model, "left") && hasLimit(model, "right"),
                          "method trimmed takes one limit, left or right"))
              .build(
                  Cost.PASSES,
                  model ->
                      new CriterionEstimator(
                          model,
                          design ->
                              new TrimmedPairs(
                                  !model.density().has(FamilyDescriptor.Trait.TRUNCATED),
                                  hasLimit(model, "right") ? -1 : 1),
                          "two rows, one of them off the limit")),
          withoutErrors(
                  exogenous(
                      MethodDescriptor.of(
                          "maximum-score",
                          UnitEffect.REMOVED,
                          "maximum score: Manski's, for any outcome that rises with its index.")))
              .options(CommonOptions.SEED)
              .example("y ~ x + z")
              .simulatedRows(
                  (effect, outcome, random) -> {
                    double x = random.nextGaussian();
                    double z = random.nextGaussian();
                    return Map.of(
                        "x",
                        x,
                        "z",
                        z,
                        "y",
                        outcome.applyAsDouble(0.5 * x + Math.sqrt(0.75) * z + effect) > 0 ? 1 : 0);
                  })
              .build(Cost.GATHER, MaximumScore::new),
          withoutErrors(
                  withTerms(
                      MethodDescriptor.of(
                          "bounds",
                          UnitEffect.REMOVED,
                          "bounds: the set of coefficients that some law of the unit effect fits.")))
              .families(
                  new Rule<>(
                      "family logit or probit",
                      density ->
                          density.support() == Support.BINARY && density.family().tuned() != null))
              .check(ShortPanelMethods::requireFirstLag)
              .example("y ~ lag(y,1)")
              .examplePeriods(4)
              .build(Cost.NO_PASS, Bounds::new));

  private ShortPanelMethods() {}

  private static boolean hasLimit(Specification model, String side) {
    return model.options().given().containsKey(side);
  }

  /** Returns the position of the lagged outcome among the regressors, or −1. */
  static int laggedOutcome(Design design) {
    return design
            .columnsOf(0)
            .filter(
                column -> Lags.order(design.factorsOf(column), design.outcome().expression()) == 1)
            .findFirst()
            .orElse(0)
        - 1;
  }

  private static void requireFirstLag(Specification model) {
    Expression outcome = model.formula().outcome();
    Usage.refuseIf(
        model.formula().terms().stream()
            .anyMatch(term -> Lags.involves(term, outcome) && Lags.order(term, outcome) != 1),
        "method "
            + model.method().name()
            + " lets the outcome enter only as lag("
            + outcome.label()
            + ",1)");
  }

  private static MethodDescriptor.Builder withTerms(MethodDescriptor.Builder method) {
    return method
        .without(CommonOptions.OFFSET)
        .check(
            model ->
                Usage.refuseIf(
                    !model.formula().further().isEmpty(),
                    "method " + model.method().name() + " takes no further equation"))
        .check(
            model ->
                Usage.refuseIf(
                    model.formula().terms().isEmpty(),
                    "method " + model.method().name() + " needs a term"));
  }

  private static MethodDescriptor.Builder dynamic() {
    return withTerms(CommonMethods.conditional())
        .families(
            new Rule<>(
                "family logit", density -> density.has(FamilyDescriptor.Trait.SUFFICIENT_COUNT)))
        .check(ShortPanelMethods::requireFirstLag);
  }

  private static MethodDescriptor.Builder exogenous(MethodDescriptor.Builder method) {
    return withTerms(method)
        .check(
            model ->
                Usage.refuseIf(
                    model.hasLaggedOutcome(),
                    "method "
                        + model.method().name()
                        + " needs strictly exogenous regressors, which a lagged outcome is not"));
  }

  private static MethodDescriptor.Builder withoutErrors(MethodDescriptor.Builder method) {
    return method
        .onlyCovariance(Vcov.CLUSTER)
        .without(CommonOptions.INTERVALS, CommonOptions.RESTRICT)
        .check(
            model ->
                Usage.refuseIf(
                    !model.restrictions().isEmpty(),
                    "method " + model.method().name() + " has no standard errors for a wald test"));
  }
}
