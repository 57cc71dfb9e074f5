package org.panelstream.internal.family;

import java.util.List;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Laws;
import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.LevelChoice;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Usage;

/**
 * A probit or tobit with a continuous endogenous regressor, whose linear first stage has a normal
 * error.
 */
public record Instrumented(FamilyDescriptor base, Expression second) implements TwoOutcomes {

  public static final Extension EXTENSION =
      new Extension(
          null,
          family -> family instanceof Probit || family instanceof Tobit,
          (model, formula) -> {
            Usage.refuseIf(
                formula.endogenous().size() > 1
                    || formula.endogenous().get(0).size() > 1
                    || LevelChoice.of(formula.endogenous().get(0).get(0)) != null,
                "family "
                    + model.family().name()
                    + " takes one endogenous regressor, which is a number");
            Usage.refuseIf(
                !formula.absorbed().isEmpty(),
                "beside instruments, family "
                    + model.family().name()
                    + " takes no factors after |; write factor(...) terms");
            Expression regressor = formula.endogenous().get(0).get(0);
            return new Extension.Parts(
                new Instrumented(model.family(), regressor),
                formula
                    .withTerms(formula.plus(formula.endogenous()).terms(), gone -> List.of())
                    .and(
                        new Formula.Further(
                            regressor.label() + "/",
                            Formula.of(regressor, formula.terms()).plus(formula.instruments()))));
          });

  @Override
  public @Nullable Option<?> option() {
    return null;
  }

  @Override
  public List<String> equations(List<String> categories) {
    return List.of("", second.label() + "/");
  }

  @Override
  public List<Parameter> spreads() {
    return List.of(new Parameter("sigma(" + second.label() + ")", Parameter.Kind.FURTHER_SCALE));
  }

  @Override
  public Real admits(Row row) {
    return base.admits(row);
  }

  @Override
  public Real logDensity(Row row) {
    Real logSpread = row.arguments().get(row.arguments().size() - 2);
    Real error = row.input(SECOND).minus(row.further(0)).times(logSpread.negate().exp());
    Real tie = TwoOutcomes.tie(row);
    List<Real> given =
        !support().isLocation()
            ? List.of(TwoOutcomes.given(row.index(), error, tie))
            : List.of(
                row.index().plus(NormalLaws.tanh(tie).times(error).times(row.further(1).exp())),
                row.further(1).minus(tie.exp().plus(tie.negate().exp()).times(0.5).log()));
    return Laws.logNormalDensity(error)
        .minus(logSpread)
        .plus(base.logDensity(row.withArguments(given)));
  }

  @Override
  public List<String> cautions(Formula formula) {
    return List.of();
  }
}
