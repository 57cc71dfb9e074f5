package org.panelstream.internal.family;

import java.util.List;
import java.util.Set;
import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Extension;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.option.Usage;

/**
 * An outcome that is seen only where a probit selects the row (Heckman 1979). A duration is tied to
 * that probit by a normal copula, so that a lognormal one is Heckman's model of the log duration.
 */
public record Selected(FamilyDescriptor base, Expression second) implements TwoOutcomes {
  private static final Option<Formula> SELECTION =
      Option.formula("selection", "The probit of the rows whose outcome is seen, as d ~ z.");

  public static final Extension EXTENSION =
      new Extension(
          SELECTION,
          family ->
              family instanceof Linear
                  || family instanceof Probit
                  || family instanceof DurationFamily,
          (model, equation) ->
              new Extension.Parts(
                  new Selected(model.family(), equation.outcome()),
                  model.formula().and(new Formula.Further("selection/", equation))));

  @Override
  public Option<?> option() {
    return SELECTION;
  }

  /** An event may be missing with its spell. */
  @Override
  public List<RowInput> inputs(Options options, Expression outcome) {
    Usage.refuseIf(
        support() == Support.DURATION && options.has(DurationFamily.ENTRY),
        "a selected spell must be watched from its start, so selection takes no left");
    Expression unseen = Expression.Call.of(Builtin.IS_NA, outcome);
    return TwoOutcomes.super.inputs(options, outcome).stream()
        .map(
            input ->
                input.name().equals(SECOND) || input.expression() instanceof Expression.Constant
                    ? input
                    : new RowInput(
                        input.name(),
                        Expression.Call.of(
                            Builtin.IF_ELSE,
                            unseen,
                            new Expression.Constant(0),
                            input.expression())))
        .toList();
  }

  @Override
  public Real response(Row row) {
    return row.input(SECOND).select(row.y(), Real.of(support() == Support.DURATION ? 1 : 0));
  }

  @Override
  public Real logDensity(Row row) {
    Real seen =
        base instanceof DurationFamily spells
            ? spell(spells, row)
            : support() == Support.REAL
                ? TwoOutcomes.normalAndProbit(row)
                : TwoOutcomes.twoProbits(row);
    return row.input(SECOND).select(seen, NormalLaws.logCdf(row.further(0).negate()));
  }

  private Real spell(DurationFamily spells, Row row) {
    Real survival = spells.logSurvival(inner(row), row.y());
    Real score = NormalLaws.quantile(survival);
    Real tie = TwoOutcomes.tie(row);
    return row.input("event")
        .select(
            spells
                .logHazard(inner(row))
                .plus(survival)
                .plus(NormalLaws.logCdf(TwoOutcomes.given(row.further(0), score.negate(), tie))),
            NormalLaws.logBivariate(row.further(0), score, NormalLaws.tanh(tie)));
  }

  @Override
  public Set<Trait> traits() {
    return Set.of(Trait.TWO_OUTCOMES, Trait.SELECTED);
  }
}
