package org.panelstream.internal.formula;

/** A binary operator of expressions, with R's precedence. */
public enum Operator {
  OR("|", 1),
  AND("&", 2),
  EQUAL("==", 4),
  NOT_EQUAL("!=", 4),
  LESS_OR_EQUAL("<=", 4),
  GREATER_OR_EQUAL(">=", 4),
  LESS("<", 4),
  GREATER(">", 4),
  PLUS("+", 5),
  MINUS("-", 5),
  TIMES("*", 6),
  DIVIDE("/", 6),
  POWER("^", 8);

  static final int NOT_PRECEDENCE = 3;
  static final int NEGATE_PRECEDENCE = 7;

  private final String symbol;
  private final int precedence;

  Operator(String symbol, int precedence) {
    this.symbol = symbol;
    this.precedence = precedence;
  }

  public String symbol() {
    return symbol;
  }

  int precedence() {
    return precedence;
  }

  /** Tells whether the result is true or false. */
  public boolean isLogical() {
    return precedence <= EQUAL.precedence;
  }
}
