package org.panelstream.internal.formula;

import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.panelstream.PanelException;

/** Reads {@code outcome ~ terms | absorbed | endogenous ~ instruments}. */
public final class FormulaParser {

  private final ExpressionParser input;

  private FormulaParser(String text) {
    input = new ExpressionParser(text);
  }

  /** Parses a formula, throwing a usage error that points at any fault. */
  public static Formula parse(String text) {
    return new FormulaParser(text).formula(text);
  }

  /** Parses the right side of a formula, whose terms may also be separated by commas. */
  public static Formula parseTerms(List<String> parts) {
    return parse("0 ~ " + String.join(" + ", parts).replaceFirst("^\\s*~", ""));
  }

  /** Parses one expression, such as an offset. */
  public static Expression parseExpression(String text) {
    return whole(new ExpressionParser(text));
  }

  /** Parses one expression that may have parameters. */
  public static Expression parseWithUnknowns(String text) {
    return whole(new ExpressionParser(text).withUnknowns());
  }

  private static Expression whole(ExpressionParser input) {
    Expression expression = input.expression();
    input.expectEnd("expected one expression");
    return expression;
  }

  /** Parses factors that are separated by commas, each perhaps crossed, as in {@code a^b}. */
  public static List<Expression> parseFactors(String text) {
    FormulaParser parser = new FormulaParser(text);
    Set<Expression> factors = new LinkedHashSet<>();
    do {
      factors.add(parser.factor());
    } while (parser.input.accept(","));
    parser.input.expectEnd("expected a comma between columns");
    return List.copyOf(factors);
  }

  private Formula formula(String text) {
    Expression trials = null;
    Expression outcome;
    if (input.peek().text().equals("cbind") && input.ahead(1).is("(")) {
      Token name = input.take();
      input.take();
      Invocation counts =
          new Invocation(input, name, input.arguments()).takes("successes", "failures");
      trials =
          new Expression.Binary(
              Operator.PLUS, counts.expression("successes"), counts.expression("failures"));
      outcome =
          counts.standingFor(
              new Expression.Binary(Operator.DIVIDE, counts.expression("successes"), trials));
    } else {
      outcome = input.expression();
    }
    input.expect("~");
    if (Token.split(text).stream()
        .anyMatch(
            token ->
                token.start() >= input.peek().start() && text.startsWith("{", token.start()))) {
      Expression mean = input.withUnknowns().expression();
      input.expectEnd(
          "with parameters, the right side is one expression; give instruments by --iv");
      return new Formula(
          text, outcome, true, List.of(), List.of(), List.of(), List.of(), List.of(), List.of(),
          trials, mean, List.of());
    }
    TermParser parser = new TermParser(input);
    List<List<Expression>> terms = parser.terms();
    boolean constant = parser.intercept;
    List<Expression> offsets = List.copyOf(parser.offsets);
    Set<Expression> absorbed = new LinkedHashSet<>();
    Set<Formula.Trend> trends = new LinkedHashSet<>();
    boolean more = input.accept("|");
    if (more && !instrumentsFollow(text)) {
      do {
        absorb(absorbed, trends);
      } while (input.accept("+"));
      more = input.accept("|");
    }
    List<List<Expression>> endogenous = List.of();
    List<List<Expression>> instruments = List.of();
    if (more) {
      endogenous = parser.terms();
      input.expect("~");
      instruments = parser.terms();
      if (endogenous.isEmpty()
          || instruments.isEmpty()
          || parser.intercept != constant
          || parser.offsets.size() > offsets.size()) {
        throw PanelException.usage(
            "the last part of "
                + text
                + " must be endogenous terms ~ instruments, with no 0, 1 or offset");
      }
    }
    input.expectEnd(
        input.peek().is("~") || input.peek().is("|")
            ? "the parts are outcome ~ terms | absorbed | endogenous ~ instruments"
            : input.peek().text().matches("[=!]=|[<>]=?")
                ? "put a comparison in parentheses"
                : "expected + between terms");
    Formula formula =
        new Formula(
            StataNames.plain(text),
            outcome,
            constant,
            terms,
            List.copyOf(absorbed),
            List.copyOf(trends),
            endogenous,
            instruments,
            offsets,
            trials,
            null,
            List.of());
    List<List<Expression>> all = formula.allTerms();
    if (all.contains(List.of(outcome))) {
      throw PanelException.usage(
          "the outcome " + outcome.label() + " is also a regressor in " + text);
    }
    for (List<Expression> term : all) {
      if (all.indexOf(term) != all.lastIndexOf(term)) {
        throw PanelException.usage(
            Formula.label(term)
                + " stands in two parts of "
                + text
                + "; exogenous regressors instrument themselves");
      }
    }
    return formula;
  }

  /** Tells whether a tilde comes before the next bar that is outside parentheses. */
  private boolean instrumentsFollow(String text) {
    int depth = 0;
    for (Token token : Token.split(text)) {
      depth += token.is("(") ? 1 : token.is(")") ? -1 : 0;
      if (token.start() >= input.peek().start() && depth == 0 && (token.is("~") || token.is("|"))) {
        return token.is("~");
      }
    }
    return false;
  }

  /**
   * Reads a factor with any slopes. In double brackets these come without its effects, and 0 is no
   * factor at all.
   */
  private void absorb(Set<Expression> absorbed, Set<Formula.Trend> trends) {
    if (input.peek().kind() == Token.Kind.NUMBER && input.peek().text().equals("0")) {
      input.take();
      return;
    }
    Expression factor = factor();
    boolean slopes = input.accept("[");
    boolean alone = slopes && input.accept("[");
    if (!alone) {
      absorbed.add(factor);
    }
    if (slopes) {
      do {
        trends.add(new Formula.Trend(factor, input.expression()));
      } while (input.accept(","));
      input.expect("]");
    }
    if (alone) {
      input.expect("]");
    }
  }

  private Expression factor() {
    Expression factor = input.variable();
    if (!input.accept("^") && !input.accept(":") && !input.accept("#")) {
      return factor;
    }
    Expression other = input.nested(this::factor);
    return new Expression.Crossed(factor, other, factor.label() + "^" + other.label());
  }
}
