package org.panelstream.internal.estimator.linear;

import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.panelstream.internal.estimator.between.Moran;
import org.panelstream.internal.estimator.between.UnitRoots;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Singletons;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** The methods of least squares, in one stage or two. */
public final class LinearMethods {
  static final Option<RandomIv> INSTRUMENTS =
      Option.choice(
          "instruments", RandomIv.G2SLS, "How random effects transform the formula's instruments.");
  static final Option<List<String>> ENDOGENOUS =
      Option.terms("endogenous", "The terms that are correlated with the unit effect.");
  private static final Vcov[] BY_PERIOD = {Vcov.DRISCOLL_KRAAY, Vcov.NEWEY_WEST, Vcov.PCSE};

  public static final List<MethodDescriptor> ALL =
      Stream.of(
              Stream.of(
                  fixed().build(Cost.NO_PASS, LinearEstimator::new),
                  byRow(withEffects(CommonMethods.pooled()))
                      .build(Cost.NO_PASS, LinearEstimator::new)),
              CommonMethods.random(LinearMethods::random),
              Stream.of(
                  leastSquares(
                          MethodDescriptor.of(
                              "between",
                              UnitEffect.AVERAGED,
                              "between units: a regression of unit means."))
                      .tests(LinearTest.allBut(LinearTest.CROSS_SECTION))
                      .features(Feature.INSTRUMENTS)
                      .build(Cost.NO_PASS, LinearEstimator::new),
                  byRow(CommonMethods.differenced()).build(Cost.NO_PASS, LinearEstimator::new),
                  internal(
                      "hausman-taylor",
                      SplitInstruments.Source.MEANS,
                      "Hausman–Taylor: random effects with which some regressors are correlated, instrumented by the others' means."),
                  internal(
                      "amemiya-macurdy",
                      SplitInstruments.Source.EXOGENOUS_PERIODS,
                      "Amemiya–MaCurdy: Hausman–Taylor, with each period's value of the uncorrelated regressors as an instrument."),
                  internal(
                      "breusch-mizon-schmidt",
                      SplitInstruments.Source.ALL_PERIODS,
                      "Breusch–Mizon–Schmidt: Amemiya–MaCurdy, with each period's deviation of the correlated regressors too.")))
          .flatMap(some -> some)
          .toList();

  private LinearMethods() {}

  /** The estimators of random effects with outside instruments. */
  enum RandomIv {
    G2SLS,
    EC2SLS
  }

  private static MethodDescriptor.Builder leastSquares(MethodDescriptor.Builder method) {
    return method
        .tests(UnitRoots.TEST)
        .attributed()
        .options(CommonOptions.EFFECTS)
        .covariances(Vcov.IID, Vcov.HETERO, Vcov.GROUPS)
        .features(Feature.RESTRICTIONS)
        .check(
            model ->
                Usage.refuseIf(
                    model.options().has(CommonOptions.RESTRICT)
                        && (!model.tests().isEmpty()
                            || model.covariance().kind() == Vcov.JACKKNIFE
                            || model.options().has(CommonOptions.INFLUENCE)),
                    "under restrict, least squares has no jackknife, no influence and no test but wald"))
        .check(
            model ->
                Usage.refuseIf(
                    model.vcov() == Vcov.PCSE && model.weights() != null,
                    "vcov pcse rests on the residuals of unweighted least squares; use driscoll-kraay"));
  }

  /** Returns linear fixed effects, for a variant to add to. */
  public static MethodDescriptor.Builder fixed() {
    return byRow(withEffects(CommonMethods.fixed().features(Feature.TRENDS)));
  }

  private static MethodDescriptor.Builder withEffects(MethodDescriptor.Builder method) {
    return method
        .tests(Moran.TEST)
        .option(CommonOptions.NEIGHBOURS, "the moran test", model -> model.asks(Moran.TEST))
        .features(Feature.GROUP_SLOPES)
        .option(CommonOptions.TOLERANCE, "factors after |", model -> !model.absorbed().isEmpty())
        .option(Singletons.OPTION, "fixed effects", Specification::hasEffects);
  }

  private static MethodDescriptor.Builder byRow(MethodDescriptor.Builder method) {
    Predicate<Specification> wild = model -> model.asks(WildBootstrap.TEST);
    return leastSquares(method)
        .weighted()
        .option(WildBootstrap.REPLICATIONS, "the wild test", wild)
        .option(CommonOptions.SEED, "the wild test", wild)
        .covariances(BY_PERIOD)
        .tests(LinearTest.allBut())
        .tests(ModelTest.BREAK, WildBootstrap.TEST)
        .features(Feature.ABSORBED, Feature.INSTRUMENTS);
  }

  private static MethodDescriptor random(MethodDescriptor.Builder method) {
    return leastSquares(method)
        .option(
            Components.OPTION,
            "a formula that is free of instruments",
            model -> !model.formula().hasInstruments())
        .option(
            INSTRUMENTS,
            "a formula such as y ~ x | e ~ z",
            model -> model.formula().hasInstruments())
        .covariances(BY_PERIOD)
        .tests(LinearTest.allBut())
        .tests(ModelTest.BREAK)
        .features(Feature.INSTRUMENTS)
        .check(LinearMethods::checkRandom)
        .build(
            Cost.NO_PASS,
            model ->
                new LinearEstimator(
                    model,
                    model.get(INSTRUMENTS) == RandomIv.EC2SLS
                        ? SplitInstruments.Source.FORMULA
                        : null));
  }

  /** Refuses what no linear random effects take. */
  public static void checkRandom(Specification model) {
    Usage.refuseIf(
        !model.hasConstant() && model.get(Components.OPTION).usesFixedEffects(),
        "components amemiya and nerlove measure the effects about their mean, so they need an intercept");
    Usage.refuseIf(
        model.has(Feature.UNIT_MEANS) && model.formula().hasInstruments(),
        "method cre takes no instruments; use fe or re");
    Usage.refuseIf(
        model.has(Feature.UNIT_MEANS) && model.tests(LinearTest.class).contains(LinearTest.HAUSMAN),
        "method cre has the slopes of fe, so there is nothing for hausman to contrast; use the mundlak test");
  }

  private static MethodDescriptor internal(
      String name, SplitInstruments.Source source, String help) {
    return leastSquares(MethodDescriptor.of(name, UnitEffect.RANDOM, help))
        .options(ENDOGENOUS)
        .covariances(BY_PERIOD)
        .tests(LinearTest.allBut())
        .tests(ModelTest.BREAK)
        .groups(
            model -> source == SplitInstruments.Source.MEANS ? List.of() : List.of(model.time()))
        .check(
            model -> {
              Usage.refuseIf(
                  !model.options().has(ENDOGENOUS),
                  "method "
                      + name
                      + " needs the terms that are correlated with the unit effect, as in --endogenous a,b");
              Usage.refuseIf(
                  !model.formula().intercept() || model.get(ENDOGENOUS).contains("1"),
                  "method " + name + " needs an intercept, which cannot be endogenous");
            })
        .example("y ~ x + z", "endogenous=x")
        .build(Cost.NO_PASS, model -> new LinearEstimator(model, source));
  }
}
