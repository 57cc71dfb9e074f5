package org.panelstream.internal.model;

import java.util.function.Function;
import java.util.stream.Stream;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.option.Usage;

/** The methods that linear and nonlinear families both have, which each then completes. */
public final class CommonMethods {
  private CommonMethods() {}

  public static MethodDescriptor.Builder fixed() {
    return MethodDescriptor.of(
        "fe", UnitEffect.FIXED, "fixed effects: one free intercept for each unit.");
  }

  public static MethodDescriptor.Builder pooled() {
    return MethodDescriptor.of("pooled", UnitEffect.IGNORED, "pooled: the unit effect is ignored.");
  }

  public static MethodDescriptor.Builder uncorrelated() {
    return MethodDescriptor.of(
        "re",
        UnitEffect.RANDOM,
        "random effects: the unit effect is independent of the regressors.");
  }

  public static MethodDescriptor.Builder correlated() {
    return MethodDescriptor.of(
        "cre",
        UnitEffect.RANDOM,
        "correlated random effects: random effects beside each regressor's unit mean.");
  }

  public static MethodDescriptor.Builder differenced() {
    return MethodDescriptor.of(
        "fd", UnitEffect.DIFFERENCED, "first differences: changes between consecutive periods.");
  }

  public static MethodDescriptor.Builder randomParameters() {
    return MethodDescriptor.of(
        "random-parameters",
        UnitEffect.RANDOM_COEFFICIENTS,
        "random parameters: normal random coefficients, by maximum simulated likelihood.");
  }

  public static MethodDescriptor.Builder conditional() {
    return MethodDescriptor.of(
        "conditional",
        UnitEffect.CONDITIONED,
        "conditional likelihood: given a statistic that is sufficient for the unit effect.");
  }

  /** Returns random effects and correlated random effects, each completed in the same way. */
  public static Stream<MethodDescriptor> random(
      Function<MethodDescriptor.Builder, MethodDescriptor> completion) {
    return Stream.of(uncorrelated(), correlated().features(MethodDescriptor.Feature.UNIT_MEANS))
        .map(completion);
  }

  /** Refuses a share without weights, for a method that mixes the likelihood over units. */
  public static void requireTrials(Specification model) {
    Usage.refuseIf(
        model.support() == Support.SHARE && model.givenWeights() == null,
        "method "
            + model.method().name()
            + " needs a true likelihood, so give the trials as weights; or use method pooled with mean(x) terms");
  }
}
