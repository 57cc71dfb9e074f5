package org.panelstream.internal.design;

import org.panelstream.internal.formula.Operator;

/** Arithmetic, comparison, and R's three-valued logic. */
final class BinaryEvaluator implements Evaluator {
  private final Operator operator;
  private final Evaluator left;
  private final Evaluator right;
  private double[] buffer = new double[0];

  BinaryEvaluator(Operator operator, Evaluator left, Evaluator right) {
    this.operator = operator;
    this.left = left;
    this.right = right;
  }

  @Override
  public void evaluate(Frame frame, double[] out) {
    buffer = frame.fit(buffer);
    left.evaluate(frame, out);
    right.evaluate(frame, buffer);
    for (int row = 0; row < frame.rows; row++) {
      out[row] = apply(out[row], buffer[row]);
    }
  }

  private double apply(double a, double b) {
    return switch (operator) {
      case PLUS -> a + b;
      case MINUS -> a - b;
      case TIMES -> a * b;
      case DIVIDE -> a / b;
      case POWER -> b == 2 ? a * a : Math.pow(a, b);
      case EQUAL -> truth(a == b, a, b);
      case NOT_EQUAL -> truth(a != b, a, b);
      case LESS -> truth(a < b, a, b);
      case LESS_OR_EQUAL -> truth(a <= b, a, b);
      case GREATER -> truth(a > b, a, b);
      case GREATER_OR_EQUAL -> truth(a >= b, a, b);
      case AND -> a == 0 || b == 0 ? 0 : truth(true, a, b);
      case OR -> Math.abs(a) > 0 || Math.abs(b) > 0 ? 1 : truth(false, a, b);
    };
  }

  private static double truth(boolean holds, double a, double b) {
    return Double.isNaN(a) || Double.isNaN(b) ? Double.NaN : holds ? 1 : 0;
  }
}
