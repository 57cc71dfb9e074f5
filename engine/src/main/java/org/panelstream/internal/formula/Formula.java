package org.panelstream.internal.formula;

import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A parsed formula.
 *
 * @param terms each a product of variables, main effects first, as R orders them
 * @param absorbed the factors after the bar
 * @param endogenous the terms before the second tilde
 * @param instruments the terms after it
 * @param trials the sum of an outcome written {@code cbind(successes, failures)}
 * @param mean the right side, if it is one expression with parameters
 */
public record Formula(
    String text,
    Expression outcome,
    boolean intercept,
    List<List<Expression>> terms,
    List<Expression> absorbed,
    List<Trend> trends,
    List<List<Expression>> endogenous,
    List<List<Expression>> instruments,
    List<Expression> offsets,
    @Nullable Expression trials,
    @Nullable Expression mean,
    List<Further> further) {

  /**
   * An equation beside the first. One without an outcome has a constant in its place.
   *
   * @param prefix what the names of its terms begin with
   * @param intercept whether it has one, though its factors may be coded as if it had
   */
  public record Further(String prefix, Formula formula, boolean intercept) {
    public Further(String prefix, Formula formula) {
      this(prefix, formula, formula.intercept);
    }

    public boolean hasOutcome() {
      return !(formula.outcome instanceof Expression.Constant);
    }
  }

  /** Returns a formula of some terms with an intercept. */
  public static Formula of(Expression outcome, List<List<Expression>> terms) {
    return new Formula(
        outcome.label()
            + " ~ "
            + terms.stream().map(Formula::label).collect(Collectors.joining(" + ")),
        outcome,
        true,
        terms,
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        List.of(),
        null,
        null,
        List.of());
  }

  public Formula and(Further equation) {
    return new Formula(
        text,
        outcome,
        intercept,
        terms,
        absorbed,
        trends,
        endogenous,
        instruments,
        offsets,
        trials,
        mean,
        Stream.concat(further.stream(), Stream.of(equation)).toList());
  }

  /** Returns the formula with those of some more terms that it lacks. */
  public Formula plus(List<List<Expression>> more) {
    return withTerms(
        Stream.concat(terms.stream(), more.stream()).distinct().toList(), same -> same);
  }

  /** Tells whether it is an outcome and terms, with nothing after a bar. */
  public boolean isPlain() {
    return absorbed.isEmpty()
        && trends.isEmpty()
        && offsets.isEmpty()
        && trials == null
        && mean == null;
  }

  /** A slope for each level of a factor, written {@code factor[variable]}. */
  public record Trend(Expression factor, Expression variable) {}

  public static String label(List<Expression> term) {
    return term.stream().map(Expression::label).collect(Collectors.joining(":"));
  }

  /** Returns the formula with each of its three lists of terms changed. */
  public Formula withTerms(
      List<List<Expression>> exogenous, UnaryOperator<List<List<Expression>>> others) {
    return new Formula(
        text,
        outcome,
        intercept,
        exogenous,
        absorbed,
        trends,
        others.apply(endogenous),
        others.apply(instruments),
        offsets,
        trials,
        mean,
        further);
  }

  public Formula interceptOnly() {
    return new Formula(
        text, outcome, true, List.of(), List.of(), List.of(), List.of(), List.of(), offsets, trials,
        null, List.of());
  }

  public boolean hasInstruments() {
    return !instruments.isEmpty();
  }

  /** Returns the terms, then the endogenous ones, then the instruments. */
  public List<List<Expression>> allTerms() {
    return Stream.of(terms, endogenous, instruments).flatMap(List::stream).toList();
  }

  /** Returns the outcome, every variable of every term, the absorbed factors and the trends. */
  public Stream<Expression> expressions() {
    return Stream.of(
            Stream.of(outcome),
            allTerms().stream().flatMap(List::stream),
            absorbed.stream(),
            Stream.ofNullable(mean),
            further.stream().flatMap(equation -> equation.formula.expressions()),
            trends.stream().flatMap(trend -> Stream.of(trend.factor(), trend.variable())))
        .flatMap(some -> some);
  }

  /** Returns the rest of an error message: the formula with a column marked, and a remark. */
  public String pointAt(String column, String remark) {
    for (Token token : Token.split(text)) {
      if (token.kind() == Token.Kind.NAME && token.text().equals(column)) {
        return token.mark(text, remark);
      }
    }
    return "; " + remark;
  }
}
