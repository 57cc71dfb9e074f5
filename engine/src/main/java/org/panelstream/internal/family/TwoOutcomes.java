package org.panelstream.internal.family;

import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.panelstream.internal.calculus.Laws;
import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Lags;
import org.panelstream.internal.option.Options;

/** A family with a second outcome, whose normal error is correlated with that of the first. */
interface TwoOutcomes extends Extended {
  String SECOND = "second outcome";

  Expression second();

  /** Returns the inverse hyperbolic tangent of the correlation, which is the last parameter. */
  static Real tie(Row row) {
    return row.arguments().get(row.arguments().size() - 1);
  }

  /** Returns the index of a probit given a standard normal error: (η + ρw)/√(1 − ρ²). */
  static Real given(Real index, Real error, Real tie) {
    return index
        .plus(error)
        .times(tie.exp())
        .plus(index.minus(error).times(tie.negate().exp()))
        .times(0.5);
  }

  static Real sign(Real binary) {
    return binary.times(2).plus(-1);
  }

  /**
   * Returns the log density of a normal first outcome, and the log chance of the binary second
   * given it.
   */
  static Real normalAndProbit(Row row) {
    Real error = row.y().minus(row.index()).times(row.further(1).negate().exp());
    return Laws.logNormalDensity(error)
        .minus(row.further(1))
        .plus(
            NormalLaws.logCdf(
                sign(row.input(SECOND)).times(given(row.further(0), error, tie(row)))));
  }

  /** Returns the log chance of two binary outcomes. */
  static Real twoProbits(Row row) {
    Real own = sign(row.y());
    Real other = sign(row.input(SECOND));
    return NormalLaws.logBivariate(
        own.times(row.index()),
        other.times(row.further(0)),
        own.times(other).times(NormalLaws.tanh(tie(row))));
  }

  /** Returns the parameters between the base's and the correlation. */
  default List<Parameter> spreads() {
    return base().traits().contains(Trait.LINEAR) ? Parameter.SIGMA : List.of();
  }

  default String correlation() {
    return "rho";
  }

  @Override
  default List<Parameter> parameters(int categories) {
    return Stream.of(
            base().parameters(categories),
            spreads(),
            List.of(new Parameter(correlation(), Parameter.Kind.CORRELATION)))
        .flatMap(List::stream)
        .toList();
  }

  @Override
  default double[] start(double mean, double variance, int categories) {
    return support() == Support.REAL
        ? new double[] {mean, 0.5 * Math.log(variance)}
        : base().start(mean, variance, categories);
  }

  @Override
  default List<RowInput> inputs(Options options, Expression outcome) {
    return Stream.concat(
            base().inputs(options, outcome).stream(), Stream.of(new RowInput(SECOND, second())))
        .toList();
  }

  @Override
  default Real admits(Row row) {
    return base().admits(row).times(Support.BINARY.contains(row.input(SECOND)));
  }

  @Override
  default Real side(Row row) {
    return Real.ZERO;
  }

  @Override
  default Set<Trait> traits() {
    return Set.of(Trait.TWO_OUTCOMES);
  }

  @Override
  default List<String> cautions(Formula formula) {
    Set<String> own =
        formula.terms().stream()
            .flatMap(List::stream)
            .flatMap(Lags::columns)
            .collect(Collectors.toSet());
    return formula.further().get(0).formula().terms().stream()
            .flatMap(List::stream)
            .flatMap(Lags::columns)
            .allMatch(own::contains)
        ? List.of(
            "the equation of %s has no excluded variable, so only the normal distribution's shape identifies %s; add a term that moves %1$s and not %s"
                .formatted(second().label(), correlation(), formula.outcome().label()))
        : List.of();
  }
}
