package org.panelstream.internal.estimator.nonlinear;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.estimator.bias.BiasCorrection;
import org.panelstream.internal.estimator.diagnostics.LikelihoodTest;
import org.panelstream.internal.estimator.effects.PartialEffects;
import org.panelstream.internal.estimator.likelihood.Heterogeneity;
import org.panelstream.internal.estimator.likelihood.RandomMeans;
import org.panelstream.internal.estimator.likelihood.RandomParameters;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Singletons;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Usage;

/** The methods of maximum likelihood. */
public final class LikelihoodMethods {
  private static final Rule<Density> NONLINEAR =
      new Rule<>("a nonlinear family", density -> !density.isLinear());

  private static final Rule<Density> ONE_INDEX =
      new Rule<>(
          "a nonlinear family with one index",
          density -> !density.isLinear() && density.equations().size() == 1);

  private static final Rule<Density> ONE_EFFECT =
      new Rule<>(
          "a nonlinear family with one effect for each unit",
          density -> !density.isLinear() && density.unitEffects() == 1);

  private static final Rule<Density> SEVERAL_EFFECTS =
      new Rule<>(
          "a family with an effect in each of its equations", density -> density.unitEffects() > 1);

  public static final List<MethodDescriptor> ALL =
      Stream.of(
              Stream.of(
                  byRow(CommonMethods.fixed(), ONE_EFFECT, LikelihoodTest.HAUSMAN),
                  blocks(CommonMethods.fixed(), SEVERAL_EFFECTS),
                  blocks(
                      CommonMethods.fixed()
                          .when("slopes of each unit", model -> !model.trends().isEmpty())
                          .example("y ~ x | id[z]")
                          .examplePeriods(25),
                      ONE_EFFECT),
                  corrected(),
                  byRow(CommonMethods.pooled(), NONLINEAR, LikelihoodTest.VUONG)),
              CommonMethods.random(LikelihoodMethods::intercept),
              CommonMethods.random(LikelihoodMethods::intercepts),
              Stream.of(twoIntercepts()),
              Stream.of(conditional(), randomParameters()))
          .flatMap(some -> some)
          .toList();

  private LikelihoodMethods() {}

  private static MethodDescriptor.Builder likelihood(
      MethodDescriptor.Builder method, Rule<Density> families) {
    return method
        .families(families)
        .options(CommonOptions.TOLERANCE)
        .check(
            model ->
                Usage.refuseIf(
                    model.options().has(CommonOptions.RESTRICT) && !model.tests().isEmpty(),
                    "under restrict, a likelihood has no test but wald"))
        .covariances(Vcov.IID, Vcov.GROUPS)
        .tests(ModelTest.BREAK)
        .features(Feature.ABSORBED);
  }

  private static MethodDescriptor.Builder plain(
      MethodDescriptor.Builder method, Rule<Density> families) {
    return PartialEffects.offeredBy(likelihood(method, families))
        .features(Feature.RESTRICTIONS)
        .weighted()
        .attributed()
        .covariances(Vcov.HETERO, Vcov.OPG);
  }

  private static MethodDescriptor byRow(
      MethodDescriptor.Builder method, Rule<Density> families, LikelihoodTest test) {
    return done(
        plain(method, families)
            .covariances(Vcov.DRISCOLL_KRAAY, Vcov.NEWEY_WEST)
            .tests(test.offered(), LikelihoodTest.OVERDISPERSION.offered())
            .option(Singletons.OPTION, "fixed effects", Specification::hasEffects)
            .features(Feature.SMALL_FACTORS_AS_DUMMIES, Feature.GROUP_SLOPES));
  }

  private static MethodDescriptor blocks(MethodDescriptor.Builder method, Rule<Density> families) {
    return done(
        likelihood(method, families)
            .weighted()
            .attributed()
            .features(Feature.RESTRICTIONS)
            .options(Singletons.OPTION)
            .covariances(Vcov.HETERO, Vcov.OPG, Vcov.DRISCOLL_KRAAY, Vcov.NEWEY_WEST)
            .features(Feature.ABSORBED_AS_DUMMIES, Feature.TRENDS, Feature.GROUP_SLOPES));
  }

  private static MethodDescriptor.Builder random(
      MethodDescriptor.Builder method, Rule<Density> families) {
    return plain(method, families)
        .check(CommonMethods::requireTrials)
        .tests(LikelihoodTest.RANDOM_EFFECT.offered())
        .features(Feature.ABSORBED_AS_DUMMIES);
  }

  private static MethodDescriptor.Builder simulated(MethodDescriptor.Builder method) {
    return method.options(Heterogeneity.CORRELATED, Heterogeneity.DRAWS, CommonOptions.SEED);
  }

  private static MethodDescriptor intercept(MethodDescriptor.Builder method) {
    Predicate<Specification> normal =
        model -> model.get(Heterogeneity.MIXING) == Heterogeneity.Mixing.NORMAL;
    return done(
        random(
                method,
                new Rule<>(
                    "a nonlinear family",
                    density -> !density.isLinear() && !RandomParameters.isInEveryEquation(density)))
            .options(Heterogeneity.MIXING)
            .option(Heterogeneity.NODES, "mixing normal", normal)
            .tests(LikelihoodTest.OVERDISPERSION.offered(), LikelihoodTest.HAUSMAN.offered())
            .check(
                model ->
                    Usage.refuseIf(
                        !normal.test(model) && model.family().gammaMixture() == null,
                        "mixing gamma has a closed form only for family poisson")));
  }

  private static MethodDescriptor intercepts(MethodDescriptor.Builder method) {
    return done(
        simulated(
                random(
                    method,
                    new Rule<>(
                        "categories without order",
                        density -> density.support() == Support.NOMINAL)))
            .check(
                model ->
                    Usage.refuseIf(
                        !model.hasConstant(),
                        "each category has a random intercept, so method re needs the intercept"))
            .example("y ~ x", "draws=30"));
  }

  private static MethodDescriptor twoIntercepts() {
    return done(
        random(
                CommonMethods.uncorrelated(),
                new Rule<>(
                    "a family with a second outcome",
                    density -> density.has(FamilyDescriptor.Trait.TWO_OUTCOMES)))
            .options(Heterogeneity.DRAWS, CommonOptions.SEED)
            .check(
                model ->
                    Usage.refuseIf(
                        !model.hasConstant() || !model.formula().further().get(0).intercept(),
                        "each equation has a random intercept, so method re needs both intercepts")));
  }

  private static MethodDescriptor corrected() {
    return done(
        PartialEffects.offeredBy(likelihood(CommonMethods.fixed(), ONE_INDEX))
            .when("bias-correction", model -> model.options().has(BiasCorrection.OPTION))
            .weighted()
            .options(BiasCorrection.OPTION)
            .option(
                BiasCorrection.BANDWIDTH,
                "bias-correction analytical",
                corrects(BiasCorrection.ANALYTICAL))
            .option(
                BiasCorrection.PANELS,
                "bias-correction bootstrap",
                corrects(BiasCorrection.BOOTSTRAP))
            .option(
                CommonOptions.SEED, "bias-correction bootstrap", corrects(BiasCorrection.BOOTSTRAP))
            .tests(LikelihoodTest.OVERDISPERSION.offered(), LikelihoodTest.HAUSMAN.offered())
            .features(Feature.ABSORBED_AS_DUMMIES)
            .usesLags(model -> BiasCorrection.lags(model) > 0)
            .check(model -> model.get(BiasCorrection.OPTION).check(model))
            .example("y ~ x", "bias-correction=jackknife"));
  }

  private static Predicate<Specification> corrects(BiasCorrection correction) {
    return model -> model.get(BiasCorrection.OPTION) == correction;
  }

  private static MethodDescriptor conditional() {
    return done(
        likelihood(
                CommonMethods.conditional(),
                new Rule<>(
                    "a family in which the number of ones is sufficient for the unit effect",
                    density -> density.has(FamilyDescriptor.Trait.SUFFICIENT_COUNT)))
            .attributed()
            .covariances(Vcov.HETERO, Vcov.OPG)
            .tests(LikelihoodTest.HAUSMAN.offered())
            .features(Feature.ABSORBED_AS_DUMMIES, Feature.RESTRICTIONS)
            .check(
                model ->
                    Usage.refuseIf(
                        model.hasLaggedOutcome(),
                        "method conditional needs strictly exogenous regressors, which a lagged outcome is not; use method re with first(...) and mean(...) terms")));
  }

  private static MethodDescriptor randomParameters() {
    return done(
        simulated(
                random(CommonMethods.randomParameters(), new Rule<>("any family", density -> true)))
            .options(Heterogeneity.RANDOM, RandomMeans.OPTION)
            .completes(RandomMeans::add)
            .check(RandomMeans::requireRandom)
            .example("y ~ x", "random=1", "draws=30"));
  }

  private static MethodDescriptor done(MethodDescriptor.Builder method) {
    return method.build(Cost.ANCHORED, LikelihoodEstimator::new);
  }
}
