package org.panelstream.internal.estimator.effects;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.formula.Builtin;
import org.panelstream.internal.formula.Expression;

/**
 * The variables that underlie a design's regressors, each of which can change while the others are
 * held. A factor is one. Among numbers, one is the largest expression outside which none of its
 * ingredients occurs: {@code log(x)} on its own or beside {@code I(log(x)^2)}, but {@code x} in
 * {@code x + log(x)}. A lag, a difference, a unit's mean or first value and a comparison are
 * ingredients in their own right.
 */
final class Sources {
  private final Design design;
  private final List<Design.Variable> variables = new ArrayList<>();

  /** How the formula spells an expression, by its form with the lags moved inside. */
  private final Map<Expression, String> spellings = new HashMap<>();

  Sources(Design design) {
    this.design = design;
    List<Design.Variable> used =
        design
            .regressorColumns()
            .filter(this::isMovable)
            .boxed()
            .flatMap(column -> parts(column).stream())
            .map(Design.Part::variable)
            .distinct()
            .map(design.variables()::get)
            .toList();
    List<Expression> numbers =
        used.stream().filter(one -> one.levels() == null).map(Design.Variable::expression).toList();
    numbers.stream()
        .flatMap(Expression::withParts)
        .forEach(part -> spellings.putIfAbsent(lagged(part, 0), part.label()));
    List<Expression> all = numbers.stream().map(number -> lagged(number, 0)).toList();
    used.stream()
        .flatMap(
            one ->
                one.levels() != null
                    ? Stream.of(one)
                    : split(lagged(one.expression(), 0), all)
                        .map(source -> new Design.Variable(source, null)))
        .distinct()
        .forEach(variables::add);
  }

  /** Absorbed factors and the unit means of correlated random effects are always held. */
  private boolean isMovable(int column) {
    return design.role(column) == Design.Role.ORDINARY
        || design.role(column) == Design.Role.ENDOGENOUS;
  }

  private List<Design.Part> parts(int column) {
    return design.regressor(column).parts();
  }

  /** Returns a lag of an expression, with the lags moved inside its arithmetic. */
  private static Expression lagged(Expression expression, int periods) {
    if (expression instanceof Expression.Call call && call.function() == Builtin.LAG) {
      return lagged(call.argument(), periods + call.order());
    }
    if (expression.smoothIn().isEmpty()) {
      return periods == 0 || expression instanceof Expression.Constant
          ? expression
          : Expression.Call.lag(expression, periods);
    }
    if (expression instanceof Expression.Call call) {
      return Expression.Call.of(call.function(), lagged(call.argument(), periods));
    }
    Expression.Binary binary = (Expression.Binary) expression;
    return new Expression.Binary(
        binary.operator(), lagged(binary.left(), periods), lagged(binary.right(), periods));
  }

  private static Stream<Expression> ingredients(
      Expression expression, @Nullable Expression outside) {
    if (expression.equals(outside) || expression instanceof Expression.Constant) {
      return Stream.empty();
    }
    return expression.smoothIn().isEmpty()
        ? Stream.of(expression)
        : expression.smoothIn().stream().flatMap(argument -> ingredients(argument, outside));
  }

  private static Stream<Expression> split(Expression expression, List<Expression> all) {
    List<Expression> own = ingredients(expression, null).toList();
    boolean alone =
        all.stream().flatMap(other -> ingredients(other, expression)).noneMatch(own::contains);
    return alone && !own.isEmpty()
        ? Stream.of(expression)
        : expression.smoothIn().stream().flatMap(argument -> split(argument, all));
  }

  List<Design.Variable> variables() {
    return variables;
  }

  String name(int source) {
    Expression expression = variables.get(source).expression();
    return spellings.getOrDefault(expression, expression.label());
  }

  /**
   * Returns the design with a further equation for each source, as its outcome. A factor's value is
   * its level's position.
   */
  Design widened() {
    return design.with(
        draft ->
            draft.equations =
                Stream.concat(
                        design.equations().stream(),
                        variables.stream().map(source -> new Design.Equation(source, List.of())))
                    .toList());
  }

  /** Returns the regressors that depend on a source. */
  List<Integer> dependents(int source) {
    Design.Variable wanted = variables.get(source);
    return having(
        part -> {
          Design.Variable variable = design.variables().get(part.variable());
          return variable.levels() == null
              ? wanted.levels() == null
                  && contains(lagged(variable.expression(), 0), wanted.expression())
              : variable.equals(wanted);
        });
  }

  /** Returns the regressors that have the dummy of a factor's level in them. */
  List<Integer> dummies(int source, int level) {
    return having(
        part ->
            part.level() == level
                && design.variables().get(part.variable()).equals(variables.get(source)));
  }

  private List<Integer> having(Predicate<Design.Part> depends) {
    return design
        .regressorColumns()
        .filter(column -> isMovable(column) && parts(column).stream().anyMatch(depends))
        .boxed()
        .toList();
  }

  private static boolean contains(Expression whole, Expression part) {
    return whole.equals(part)
        || whole.smoothIn().stream().anyMatch(argument -> contains(argument, part));
  }

  /** Returns a regressor as a function of the sources' values. */
  Real regressor(int column, List<Real> values) {
    Real product = Real.ONE;
    for (Design.Part part : parts(column)) {
      Design.Variable variable = design.variables().get(part.variable());
      product =
          product.times(
              part.level() >= 0
                  ? values.get(variables.indexOf(variable)).equalTo(part.level())
                  : lagged(variable.expression(), 0)
                      .toReal(
                          whole -> {
                            int source = variables.indexOf(new Design.Variable(whole, null));
                            return source < 0 ? null : values.get(source);
                          }));
    }
    return product;
  }

  /** Returns the columns that an expression reads, and what it takes from other rows. */
  static Stream<Expression> read(Expression expression) {
    if (Stream.of(Builtin.LAG, Builtin.DIFF, Builtin.MEAN, Builtin.FIRST)
        .anyMatch(expression::isCallOf)) {
      return Stream.of(lagged(expression, 0));
    }
    return expression instanceof Expression.Column
        ? Stream.of(expression)
        : expression.parts().stream().flatMap(Sources::read);
  }
}
