package org.panelstream.internal.family;

import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/** A normal outcome with a binary regressor that a correlated probit assigns (Maddala 1983). */
public record Assigned(FamilyDescriptor base, Expression second) implements TwoOutcomes {
  private static final Option<Formula> ASSIGNMENT =
      Option.formula("assignment", "The probit of an endogenous binary regressor, as d ~ z.");

  public static final Extension EXTENSION =
      new Extension(
          ASSIGNMENT,
          Linear.class::isInstance,
          (model, equation) -> {
            Usage.refuseIf(
                model.formula().terms().stream()
                    .noneMatch(term -> Lags.involves(term, equation.outcome())),
                "assignment explains "
                    + equation.outcome().label()
                    + ", which must be among the regressors of "
                    + model.formula().text());
            return new Extension.Parts(
                new Assigned(model.family(), equation.outcome()),
                model.formula().and(new Formula.Further("assignment/", equation)));
          });

  @Override
  public Option<?> option() {
    return ASSIGNMENT;
  }

  @Override
  public Real logDensity(Row row) {
    return TwoOutcomes.normalAndProbit(row);
  }
}
