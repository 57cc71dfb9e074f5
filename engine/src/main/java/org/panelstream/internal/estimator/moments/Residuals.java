package org.panelstream.internal.estimator.moments;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.conditions.Conditions;
import org.panelstream.internal.estimator.conditions.Criterion;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.FormulaParser;
import org.panelstream.internal.formula.Unknowns;
import org.panelstream.internal.model.Estimator;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.model.Specification;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.sum.Variation;

/** What a model takes to have mean zero, as a function of its parameters. */
final class Residuals {
  static final Option<Expression> MOMENT =
      Option.of(
              "moment",
              "EXPR",
              "A residual with parameters, such as y-{a}*x, whose mean is zero given --iv.",
              FormulaParser::parseWithUnknowns)
          .repeated();
  static final Option<Quasi> TRANSFORM =
      Option.choice("transform", Quasi.CHAMBERLAIN, "How a multiplicative effect is removed.");

  /** The quasi-differences. */
  enum Quasi {
    CHAMBERLAIN,
    WOOLDRIDGE
  }

  final List<String> names;
  final double[] start;

  /** The columns of an ordinary formula's index, or none. */
  final List<Integer> regressors;

  private final Specification model;
  private final boolean differenced;
  private final List<Expression> written;
  private final Expression outcome;
  private final Expression offset;
  private final List<Integer> earlier;
  private final Map<Expression, Integer> data = new LinkedHashMap<>();

  Residuals(Specification model, Estimator.Task task, Columns columns, boolean differenced) {
    this.model = model;
    this.differenced = differenced;
    Design design = task.design();
    written = written(model);
    outcome = design.outcome().asNumber();
    offset = Objects.requireNonNullElse(model.offset(), new Expression.Constant(0));
    List<Expression.Unknown> unknowns = Unknowns.of(written, "the model");
    regressors = written.isEmpty() ? regressors(task) : List.of();
    earlier =
        differenced
            ? regressors.stream()
                .map(column -> columns.of(lag(design.expression(design.regressor(column)))))
                .toList()
            : List.of();
    names =
        written.isEmpty()
            ? regressors.stream().map(design::name).toList()
            : unknowns.stream().map(Expression.Unknown::name).toList();
    start =
        written.isEmpty()
            ? new double[names.size()]
            : unknowns.stream()
                .mapToDouble(one -> Objects.requireNonNullElse(one.start(), 0.0))
                .toArray();
    Stream.concat(Stream.of(outcome, offset), data(written))
        .flatMap(part -> differenced ? Stream.of(part, lag(part)) : Stream.of(part))
        .forEach(part -> data.put(part, columns.of(part)));
  }

  /** Returns the expressions that have parameters. */
  static List<Expression> written(Specification model) {
    return Stream.concat(
            Stream.ofNullable(model.formula().mean()), model.options().all(MOMENT).stream())
        .toList();
  }

  static Stream<Expression> data(List<Expression> written) {
    return written.stream().flatMap(part -> Unknowns.data(part, other -> false, "the model"));
  }

  private static Expression lag(Expression part) {
    return Expression.Call.lag(part, 1);
  }

  private List<Integer> regressors(Estimator.Task task) {
    Design design = task.design();
    if (!differenced) {
      return IntStream.range(model.formula().intercept() ? 0 : 1, design.outcomeColumn())
          .boxed()
          .toList();
    }
    List<Integer> varying = new ArrayList<>();
    for (int column : Variation.columns(task.sums(), design.withFurther(List.of()))) {
      varying.add(column);
    }
    task.report()
        .dropped(
            design
                .columnsOf(0)
                .filter(column -> !varying.contains(column))
                .mapToObj(design::name)
                .toList(),
            "the unit effects");
    return varying;
  }

  /** Returns the conditions that each residual is orthogonal to some columns. */
  Conditions against(List<Integer> instruments) {
    Conditions.Builder builder = new Conditions.Builder(List.copyOf(data.values()));
    List<Real> parameters =
        written.isEmpty() ? List.of() : names.stream().map(name -> builder.parameter()).toList();
    BiFunction<Expression, Boolean, Real> value =
        (expression, lagged) ->
            expression.toReal(
                part ->
                    part instanceof Expression.Unknown unknown
                        ? parameters.get(names.indexOf(unknown.name()))
                        : data.containsKey(part)
                            ? builder.column(requireNonNull(data.get(lagged ? lag(part) : part)))
                            : null);
    Function<Boolean, Real> index =
        lagged ->
            value
                .apply(offset, lagged)
                .plus(
                    written.isEmpty()
                        ? builder.index(lagged ? earlier : regressors, 0)
                        : value.apply(written.get(0), lagged));
    Real y = value.apply(outcome, false);
    if (model.options().has(MOMENT)) {
      written.forEach(moment -> builder.require(value.apply(moment, false), instruments));
    } else if (differenced) {
      builder.require(
          change(y, index.apply(false), value.apply(outcome, true), index.apply(true)),
          instruments);
    } else {
      Real at = index.apply(false);
      builder.require(
          y.minus(
              model.density().isLinear()
                  ? at
                  : requireNonNull(
                      model.family().mean(model.density().row().withArguments(List.of(at))))),
          instruments);
    }
    return builder.done(Numbers.NONE);
  }

  private Real change(Real y, Real index, Real before, Real indexBefore) {
    if (model.density().isLinear()) {
      return y.minus(before).minus(index.minus(indexBefore));
    }
    return model.get(TRANSFORM) == Quasi.CHAMBERLAIN
        ? y.times(indexBefore.minus(index).exp()).minus(before)
        : y.times(index.negate().exp()).minus(before.times(indexBefore.negate().exp()));
  }

  /** Says which parameters a solution leaves open: an error for those that were written out. */
  void requireIdentified(Criterion<?> solution, Report report) {
    List<String> lost = solution.lost(names);
    if (lost.size() == names.size() || (!lost.isEmpty() && !written.isEmpty())) {
      throw PanelException.data(
          "not identified: "
              + (names.isEmpty() ? "any term" : String.join(", ", lost))
              + "; at the point reached, the effect on the residual is none, or that of the unit effects or of earlier parameters");
    }
    report.dropped(lost, "earlier terms, given the instruments");
  }

  String advice() {
    return written.isEmpty()
        ? "the instruments may be too weak"
        : "give the parameters other starts, as in {a=1}";
  }
}
