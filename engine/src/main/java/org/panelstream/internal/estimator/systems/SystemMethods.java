package org.panelstream.internal.estimator.systems;

import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.model.CommonMethods;
import org.panelstream.internal.model.CommonOptions;
import org.panelstream.internal.model.MethodDescriptor;
import org.panelstream.internal.model.MethodDescriptor.Cost;
import org.panelstream.internal.model.MethodDescriptor.Feature;
import org.panelstream.internal.model.ModelTest;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.model.Vcov;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/**
 * Several linear equations at once: seemingly unrelated regressions, and three-stage least squares.
 */
public final class SystemMethods {
  private static final Option<Formula> EQUATION =
      Option.formula("equation", "A further equation, which may have instruments.").repeated();

  public static final List<MethodDescriptor> ALL =
      Stream.of(
              byRow(CommonMethods.fixed()),
              byRow(CommonMethods.pooled()),
              byRow(CommonMethods.differenced()),
              CommonMethods.uncorrelated())
          .map(SystemMethods::system)
          .toList();

  private SystemMethods() {}

  private static MethodDescriptor.Builder byRow(MethodDescriptor.Builder method) {
    return method.weighted().covariances(Vcov.HETERO, Vcov.DRISCOLL_KRAAY, Vcov.NEWEY_WEST);
  }

  private static MethodDescriptor system(MethodDescriptor.Builder method) {
    return method
        .when("equations", model -> model.options().has(EQUATION))
        .options(EQUATION, CommonOptions.STEPS)
        .without(CommonOptions.OFFSET)
        .attributed()
        .covariances(Vcov.IID, Vcov.GROUPS)
        .tests(ModelTest.BREAK)
        .features(Feature.INSTRUMENTS, Feature.RESTRICTIONS)
        .check(SystemMethods::check)
        .completes(
            model ->
                model.with(
                    model.options().all(EQUATION).stream()
                        .reduce(
                            model.formula(),
                            (all, one) ->
                                all.and(new Formula.Further(one.outcome().label() + "/", one)))))
        .example("y ~ x", "equation=w~z")
        .simulatedRows(
            (effect, outcome, random) -> {
              double x = random.nextGaussian();
              double z = random.nextGaussian();
              double error = outcome.applyAsDouble(0);
              return Map.of(
                  "x",
                  x,
                  "z",
                  z,
                  "y",
                  0.5 * x + effect + error,
                  "w",
                  z - effect + random.nextGaussian() + 0.7 * error);
            })
        .build(Cost.PASSES, SystemEstimator::new);
  }

  private static void check(Specification model) {
    List<Formula> all =
        Stream.concat(Stream.of(model.formula()), model.options().all(EQUATION).stream()).toList();
    Usage.refuseIf(
        model.options().find(CommonOptions.STEPS) == CommonOptions.Steps.ONE,
        "a system takes 2 steps or iterate; for one, fit each equation alone");
    Usage.refuseIf(
        all.stream().map(Formula::outcome).distinct().count() < all.size(),
        "two equations have the same outcome, whose name their terms would share; write one as I(y)");
    Usage.refuseIf(
        !model.formula().offsets().isEmpty(),
        "a system takes no offset; subtract it from the outcome");
    boolean instrumented = all.stream().anyMatch(Formula::hasInstruments);
    for (Formula equation : all) {
      for (List<Expression> term :
          Stream.concat(equation.terms().stream(), equation.instruments().stream()).toList()) {
        Usage.refuseIf(
            all.stream()
                .anyMatch(
                    other ->
                        other.endogenous().contains(term)
                            || (instrumented && term.equals(List.of(other.outcome())))),
            "the equation of %s takes %s as exogenous, but the system determines it; put it after the bar, as in y ~ x | %2$s ~ z"
                .formatted(equation.outcome().label(), Formula.label(term)));
      }
    }
  }
}
