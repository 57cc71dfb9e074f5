package org.panelstream.internal.estimator.classes;

import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.estimator.choice.ChoiceMethods;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.MethodDescriptor.Rule;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.UnitEffect;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** A few classes of units, each with its own coefficients. */
public final class LatentClassMethod {
  static final Option<Integer> CLASSES =
      Option.integer("classes", 1, 20, "The number of classes.").orElse(2);
  private static final Option<Integer> STARTS =
      Option.integer("starts", 1, 10_000, "Random starts of the search (default 10 a class).");

  private static final Option<Formula> MEMBERSHIP =
      Option.regressors(
          "membership", "The terms, in a unit's first row, on which its classes' shares depend.");

  public static final List<MethodDescriptor> ALL =
      List.of(
          done(
              classes()
                  .families(
                      new Rule<>(
                          "a family with one index, a mean, and no parameters of its own",
                          density ->
                              density.isPlain()
                                  && density.support() != Support.DURATION
                                  && !density.support().isCategorical()
                                  && density.family().mean(density.row()) != null))
                  .weighted()
                  .options(CommonOptions.EFFECTS)
                  .covariances(Vcov.HETERO)
                  .tests(ModelTest.BREAK)
                  .check(CommonMethods::requireTrials)
                  .features(Feature.OWN_EFFECTS)),
          done(ChoiceMethods.choosing(classes())));

  private static MethodDescriptor.Builder classes() {
    return MethodDescriptor.of(
        "latent-class",
        UnitEffect.IGNORED,
        "latent classes: a few classes of units, each with its own coefficients.");
  }

  private static MethodDescriptor done(MethodDescriptor.Builder method) {
    Predicate<Specification> several = model -> model.get(CLASSES) > 1;
    return method
        .options(CLASSES, CommonOptions.SEED, CommonOptions.TOLERANCE)
        .option(STARTS, "two classes or more", several)
        .option(MEMBERSHIP, "two classes or more", several)
        .covariances(Vcov.IID, Vcov.GROUPS, Vcov.OPG)
        .check(
            model ->
                Usage.refuseIf(
                    model.options().has(MEMBERSHIP) && model.get(CommonOptions.EFFECTS),
                    "with membership, a term may move the shares as well as the classes' outcomes, so there are no effects"))
        .completes(
            model ->
                !model.options().has(MEMBERSHIP)
                    ? model
                    : model.with(
                        model
                            .formula()
                            .and(new Formula.Further("membership/", model.get(MEMBERSHIP), false))))
        .exampleEffect(normal -> normal > 0 ? 0.5 : -1.5)
        .build(Cost.ANCHORED, LatentClassEstimator::new);
  }

  private LatentClassMethod() {}

  static int starts(Specification model) {
    return Objects.requireNonNullElse(model.options().find(STARTS), 10 * model.get(CLASSES));
  }

  static void report(Specification model, Report report) {
    if (model.get(CLASSES) > 1) {
      report.option(STARTS, starts(model));
    }
  }
}
