package org.panelstream.internal.estimator.bayes;

import java.util.List;
import java.util.Map;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.estimator.choice.ChoiceMethods;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.RandomMeans;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;

/** Hierarchical Bayes with normal random coefficients. */
public final class BayesMethod {
  static final Option<Integer> DRAWS =
      Option.integer(
              "draws",
              100,
              1_000_000,
              "The draws that each chain keeps, after half as many of warm-up.")
          .orElse(1000);
  static final Option<Integer> CHAINS =
      Option.integer("chains", 1, 64, "The number of chains.").orElse(4);

  public static final List<MethodDescriptor> ALL =
      List.of(
          sampling(
              described()
                  .families(
                      new Rule<>(
                          "family linear, logit or probit",
                          density ->
                              density.isLinear()
                                  || (density.support() == Support.BINARY
                                      && density.family().tuned() != null)))
                  .options(CommonOptions.EFFECTS)
                  .simulatedRows(
                      (effect, outcome, random) -> {
                        double x = random.nextGaussian();
                        return Map.of("x", x, "y", outcome.applyAsDouble(0.5 * x + effect));
                      })
                  .example("y ~ x", "random=1", "draws=400")),
          sampling(
              ChoiceMethods.choosing(described()).example("y ~ x + z", "random=z", "draws=1500")));

  private BayesMethod() {}

  private static MethodDescriptor.Builder described() {
    return MethodDescriptor.of(
        "bayes",
        UnitEffect.RANDOM_COEFFICIENTS,
        "hierarchical Bayes: normal random coefficients under weak priors, by Markov chains.");
  }

  private static MethodDescriptor sampling(MethodDescriptor.Builder method) {
    return method
        .onlyCovariance(Vcov.IID)
        .without(CommonOptions.INTERVALS, CommonOptions.HORIZON)
        .options(
            Heterogeneity.RANDOM,
            Heterogeneity.CORRELATED,
            RandomMeans.OPTION,
            DRAWS,
            CHAINS,
            CommonOptions.SEED)
        .check(RandomMeans::requireRandom)
        .completes(RandomMeans::add)
        .build(Cost.GATHER, BayesEstimator::new);
  }
}
