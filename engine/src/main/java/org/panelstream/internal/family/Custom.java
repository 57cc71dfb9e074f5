package org.panelstream.internal.family;

import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.formula.Unknowns;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;
import org.panelstream.internal.option.Usage;

/**
 * A log density that the user writes, in the index {@code eta}, columns and parameters. Its other
 * properties are found by trying it at the parameters' starts.
 */
public record Custom(Expression log, Expression outcome) implements FamilyDescriptor {
  public static final Option<Expression> LOG_DENSITY =
      Option.of(
          "log-density",
          "EXPR",
          "A row's log density, in the index eta, columns, and parameters such as {s=1}.",
          FormulaParser::parseWithUnknowns);

  private static final Expression INDEX = new Expression.Column("eta");

  /** An index at which a logistic or exponential tail is within this much of its limit. */
  private static final double FAR = 30;

  private static final double LEVEL = 1e-6;

  @Override
  public String help() {
    return "Your own likelihood, given by --log-density.";
  }

  public Custom() {
    this(new Expression.Constant(0), INDEX);
  }

  private List<Expression.Unknown> unknowns() {
    return Unknowns.of(List.of(log), LOG_DENSITY.name());
  }

  @Override
  public List<Option<?>> options() {
    return List.of(LOG_DENSITY);
  }

  @Override
  public FamilyDescriptor configure(Options options, Formula formula) {
    Expression given = options.find(LOG_DENSITY);
    if (given == null || given.withParts().noneMatch(INDEX::equals)) {
      throw PanelException.usage(
          "family custom needs a --log-density in the index eta, such as 'y*eta - exp(eta)'");
    }
    Custom family = new Custom(given, formula.outcome());
    Set<Expression> read = given.withParts().collect(Collectors.toSet());
    Usage.refuseIf(
        formula
            .outcome()
            .withParts()
            .filter(Expression.Column.class::isInstance)
            .noneMatch(read::contains),
        "log-density does not read the outcome, " + formula.outcome().label());
    return family;
  }

  @Override
  public List<RowInput> inputs(Options options, Expression response) {
    return Unknowns.data(log, INDEX::equals, LOG_DENSITY.name())
        .filter(part -> !part.equals(outcome))
        .distinct()
        .map(part -> new RowInput(part.label(), part))
        .toList();
  }

  @Override
  public Support support() {
    return Support.FINITE_DENSITY;
  }

  @Override
  public Real logDensity(Row row) {
    List<String> names = unknowns().stream().map(Expression.Unknown::name).toList();
    return log.toReal(
        part ->
            part.equals(INDEX)
                ? row.index()
                : part.equals(outcome)
                    ? row.y()
                    : part instanceof Expression.Unknown unknown
                        ? row.further(names.indexOf(unknown.name()))
                        : row.inputs().get(part.label()));
  }

  @Override
  public List<Parameter> parameters(int categories) {
    return unknowns().stream().map(one -> new Parameter(one.name(), Parameter.Kind.PLAIN)).toList();
  }

  @Override
  public double[] start(double mean, double variance, int categories) {
    return Stream.concat(Stream.of(0.0), unknowns().stream().map(Expression.Unknown::start))
        .mapToDouble(start -> start == null ? 0 : start)
        .toArray();
  }

  @Override
  public @Nullable Real mean(Row row) {
    return null;
  }

  private Real at(Row row, double index) {
    double[] arguments = start(0, 0, 0);
    arguments[0] = index;
    return logDensity(row.withArguments(Arrays.stream(arguments).mapToObj(Real::of).toList()));
  }

  @Override
  public Real admits(Row row) {
    return at(row, 0).abs().less(Real.of(Double.POSITIVE_INFINITY));
  }

  @Override
  public Real side(Row row) {
    return levelsOff(row, 1).minus(levelsOff(row, -1));
  }

  /** Tells where the density rises towards one side and is level far out on it. */
  private Real levelsOff(Row row, int side) {
    Real far = at(row, side * FAR);
    Real change =
        at(row, 1.5 * side * FAR).minus(far).abs().plus(at(row, 2 * side * FAR).minus(far).abs());
    return change
        .less(Real.of(LEVEL))
        .times(Real.of(1000 * LEVEL).less(far.minus(at(row, -side * FAR))));
  }

  @Override
  public Example example() {
    return new Example(
        List.of("log-density=y*eta-exp(eta)-lfactorial(y)"),
        (index, random) -> Draws.poisson(Math.exp(index), random));
  }
}
