package org.panelstream.internal.formula;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.panelstream.PanelException;
import org.panelstream.internal.text.Numerals;

/** Reads expressions from a formula's tokens, by precedence climbing. */
final class ExpressionParser {
  private static final int MAX_LENGTH = 100_000;
  private static final int MAX_DEPTH = 200;
  private static final int LONGEST_RANGE = 10_000;

  private final String text;
  private final List<Token> tokens;
  private int next;
  private int depth;
  private boolean takesUnknowns;

  ExpressionParser(String text) {
    if (text.length() > MAX_LENGTH) {
      throw PanelException.usage(
          "the formula is longer than the limit of " + MAX_LENGTH + " characters");
    }
    this.text = text;
    this.tokens = Token.split(text);
  }

  Token peek() {
    return ahead(0);
  }

  Token ahead(int count) {
    return tokens.get(Math.min(next + count, tokens.size() - 1));
  }

  Token take() {
    Token token = peek();
    next = Math.min(next + 1, tokens.size() - 1);
    return token;
  }

  boolean accept(String symbol) {
    if (!peek().is(symbol)) {
      return false;
    }
    take();
    return true;
  }

  void expect(String symbol) {
    if (!accept(symbol)) {
      throw unexpected("expected " + symbol);
    }
  }

  void expectEnd(String remark) {
    if (peek().kind() != Token.Kind.END) {
      throw unexpected(remark);
    }
  }

  PanelException unexpected(String remark) {
    Token token = peek();
    return error(
        token,
        token.kind() == Token.Kind.END ? "it ends too soon" : "unexpected " + token.text(),
        token.is("=") ? "write == to compare, or ~ after the outcome" : remark);
  }

  PanelException error(Token token, String problem, String remark) {
    return token.error(text, problem, remark);
  }

  /** Runs a step that may recurse, within the limit on nesting. */
  <T> T nested(Supplier<T> step) {
    int outer = depth;
    deepen();
    T result = step.get();
    depth = outer;
    return result;
  }

  private void deepen() {
    if (++depth > MAX_DEPTH) {
      throw error(peek(), "it is nested too deeply", "the limit is " + MAX_DEPTH + " levels");
    }
  }

  Expression expression() {
    return above(0);
  }

  /** Reads an expression as far as its operators bind more tightly than some precedence. */
  Expression above(int precedence) {
    return nested(
        () -> {
          Expression left = prefixed();
          for (Operator operator = operator();
              operator != null && operator.precedence() > precedence;
              operator = operator()) {
            boolean membership = take().is(Builtin.IN.spelling());
            deepen();
            boolean rightToLeft = operator == Operator.POWER;
            left =
                membership
                    ? among(left)
                    : new Expression.Binary(
                        operator, left, above(operator.precedence() - (rightToLeft ? 1 : 0)));
          }
          return left;
        });
  }

  private Expression among(Expression value) {
    Token start = peek();
    Operand set = operand(Operator.REMAINDER.precedence());
    List<Expression> parts = new ArrayList<>(List.of(value));
    for (Expression member : set.values()) {
      parts.add(
          member instanceof Expression.Text
              ? member
              : new Expression.Constant(
                  Operand.number(member)
                      .orElseThrow(
                          () ->
                              error(
                                  start,
                                  "%in% needs numbers or quoted texts",
                                  "as in x %in% c(1, 2)"))));
    }
    return new Expression.Call(
        Builtin.IN, List.copyOf(parts), value.label() + Builtin.IN.spelling() + set.text());
  }

  private @Nullable Operator operator() {
    for (Operator operator : Operator.values()) {
      if (peek().is(operator.symbol())) {
        return operator;
      }
    }
    return peek().is(Builtin.IN.spelling()) ? Operator.REMAINDER : null;
  }

  private Expression prefixed() {
    if (accept("-")) {
      return Expression.Call.of(Builtin.NEGATE, above(Operator.NEGATE_PRECEDENCE));
    }
    if (accept("!")) {
      return Expression.Call.of(Builtin.NOT, above(Operator.NOT_PRECEDENCE));
    }
    if (accept("(")) {
      Expression inner = expression();
      expect(")");
      return Expression.Call.of(Builtin.PARENTHESES, inner);
    }
    return switch (peek().kind()) {
      case NUMBER -> constant();
      case UNKNOWN -> unknown();
      case TEXT -> new Expression.Text(take().text());
      default -> variable();
    };
  }

  ExpressionParser withUnknowns() {
    takesUnknowns = true;
    return this;
  }

  private Expression unknown() {
    Token token = take();
    String[] parts = token.text().split("=", 2);
    if (!takesUnknowns
        || !parts[0].strip().matches("\\p{L}[\\p{L}\\p{N}._]*")
        || (parts.length > 1 && !Numerals.isDecimal(parts[1].strip()))) {
      throw error(
          token,
          "unexpected parameter",
          takesUnknowns
              ? "write {name} or {name=1.5}"
              : "parameters belong on the right of a formula, in a moment or in a log-density");
    }
    return new Expression.Unknown(
        parts[0].strip(), parts.length > 1 ? Double.valueOf(parts[1].strip()) : null);
  }

  private Expression.Constant constant() {
    Token token = take();
    double value = Double.parseDouble(token.text());
    if (Double.isInfinite(value)) {
      throw error(token, "a number is too large", "beyond 1e308");
    }
    return new Expression.Constant(value);
  }

  /** Reads a column or a call that stands for one variable. */
  Expression variable() {
    Token name = peek();
    List<Expression> all = variables();
    if (all.size() != 1) {
      throw error(
          name,
          name.text() + "() makes several columns here",
          "it must be a term, or a part of an interaction");
    }
    return all.get(0);
  }

  /** Reads a column or a call. */
  List<Expression> variables() {
    if (peek().kind() != Token.Kind.NAME) {
      throw unexpected("expected a column or a function");
    }
    Token name = take();
    if (!accept("(")) {
      return List.of(name.isBareName() ? word(name.text()) : new Expression.Column(name.text()));
    }
    if (StataNames.isPrefix(name.text())) {
      return prefixed(List.of(name.text()));
    }
    Invocation call = new Invocation(this, name, arguments());
    return name.text().matches("[LFD]") && peek().isBareName() && peek().text().startsWith(".")
        ? stataRange(call)
        : Functions.apply(call);
  }

  private static Expression word(String name) {
    return switch (name) {
      case "TRUE", "FALSE" ->
          Expression.Call.of(Builtin.NOT, new Expression.Constant(name.equals("TRUE") ? 0 : 1))
              .spelt(name);
      case "NA" -> new Expression.Constant(Double.NaN);
      case "Inf" -> new Expression.Constant(Double.POSITIVE_INFINITY);
      default -> new Expression.Column(name);
    };
  }

  /** Reads the rest of {@code L.(x z)}. */
  private List<Expression> prefixed(List<String> prefixes) {
    List<Expression> all = new ArrayList<>();
    do {
      Expression operand = expression();
      prefixes.forEach(prefix -> all.add(StataNames.apply(prefix, operand)));
    } while (peek().kind() == Token.Kind.NAME);
    expect(")");
    return all;
  }

  /** Reads the rest of {@code L(1/2).x}. */
  private List<Expression> stataRange(Invocation call) {
    Expression range = call.takes("lags").expression("lags");
    List<Expression> ends =
        range instanceof Expression.Binary pair && pair.operator() == Operator.DIVIDE
            ? pair.parts()
            : List.of(range, range);
    int first = call.whole(ends.get(0), 0, 999, "periods");
    List<String> prefixes =
        IntStream.rangeClosed(first, call.whole(ends.get(1), first, 999, "periods"))
            .mapToObj(k -> call.name() + (k == 1 ? "" : Integer.toString(k)) + ".")
            .toList();
    String column = take().text().substring(1);
    if (column.isEmpty()) {
      expect("(");
      return prefixed(prefixes);
    }
    return prefixes.stream()
        .map(prefix -> StataNames.apply(prefix, new Expression.Column(column)))
        .toList();
  }

  /** Reads arguments and the parenthesis that closes them. */
  List<Operand> arguments() {
    List<Operand> all = new ArrayList<>();
    do {
      String name = "";
      if (peek().kind() != Token.Kind.SYMBOL && ahead(1).is("=")) {
        name = take().text();
        take();
      }
      Operand argument = nested(() -> operand(0));
      all.add(
          (name.isEmpty() || !argument.text().matches("[TF]")
                  ? argument
                  : Operand.of(word(argument.text().equals("T") ? "TRUE" : "FALSE")))
              .named(name));
    } while (accept(","));
    expect(")");
    return all;
  }

  private Operand operand(int precedence) {
    if (peek().isBareName() && peek().text().matches("c|list|\\.") && ahead(1).is("(")) {
      String function = take().text();
      take();
      List<Operand> items = arguments();
      return new Operand("", null, items, Operand.label(function, items));
    }
    Token start = peek();
    Expression first = above(precedence);
    if (!accept(":")) {
      return Operand.of(first);
    }
    Expression last = above(Operator.REMAINDER.precedence());
    double from = Operand.number(first).orElse(Double.NaN);
    double length = Operand.number(last).orElse(Double.NaN) - from;
    // R binds the colon before arithmetic, so 1+1:3 is not 2:3.
    if (!(Math.abs(length) < LONGEST_RANGE) || first instanceof Expression.Binary) {
      throw error(
          start,
          "cannot read the range " + first.label() + ":" + last.label(),
          "it goes from a number to another, less than " + LONGEST_RANGE + " away");
    }
    return new Operand(
        "",
        null,
        IntStream.rangeClosed(0, (int) Math.abs(length))
            .mapToObj(
                k -> Operand.of(new Expression.Constant(from + Math.signum(length) * k + 0.0)))
            .toList(),
        first.label() + ":" + last.label());
  }
}
