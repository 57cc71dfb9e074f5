package org.panelstream.internal.family;

import java.util.List;
import java.util.Set;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** Two probits with correlated errors. One's outcome may be a regressor of the other. */
public record BivariateProbit(FamilyDescriptor base, Expression first, Expression second)
    implements TwoOutcomes {
  private static final Option<Formula> EQUATION =
      Option.formula("equation", "A second probit, as y2 ~ z.").repeated();

  public static final Extension EXTENSION =
      new Extension(
          EQUATION,
          Probit.class::isInstance,
          (model, equation) -> {
            Formula own = model.formula();
            Usage.refuseIf(
                own.outcome().equals(equation.outcome()),
                "both equations have the outcome " + own.outcome().label());
            Usage.refuseIf(
                explains(own, equation) && explains(equation, own),
                "each outcome is a regressor of the other, so their chances do not add up to 1; leave one out");
            return new Extension.Parts(
                new BivariateProbit(model.family(), own.outcome(), equation.outcome()),
                own.and(new Formula.Further(equation.outcome().label() + "/", equation)));
          });

  private static boolean explains(Formula cause, Formula effect) {
    Set<Lags.Reading> outcome = Lags.readings(List.of(cause.outcome()));
    return effect.terms().stream().anyMatch(term -> Lags.readings(term).containsAll(outcome));
  }

  @Override
  public Option<?> option() {
    return EQUATION;
  }

  @Override
  public List<String> equations(List<String> categories) {
    return List.of(first.label() + "/", second.label() + "/");
  }

  @Override
  public String correlation() {
    return "cor(" + first.label() + "," + second.label() + ")";
  }

  @Override
  public Real logDensity(Row row) {
    return TwoOutcomes.twoProbits(row);
  }

  @Override
  public List<String> cautions(Formula formula) {
    return explains(formula.further().get(0).formula(), formula)
        ? TwoOutcomes.super.cautions(formula)
        : List.of();
  }
}
