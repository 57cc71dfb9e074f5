package org.panelstream.internal.calculus;

/**
 * An instruction of a {@link Tape}. The GPU's {@code tape.cuh} lists them in the same order.
 *
 * <p>Those from {@link #LOG_LOGISTIC} on have three results: the value, the derivative, and minus
 * the second derivative. Their own formulas keep digits that the rules of calculus would lose.
 */
public enum Primitive {
  ADD,
  SUBTRACT,
  MULTIPLY,
  DIVIDE,
  POWER,
  /** 1 or 0, as is the next. */
  LESS,
  EQUAL,
  /** The second operand where the first is not zero, and elsewhere the third. */
  SELECT,
  EXP,
  LOG,
  LOG10,
  LOG1P,
  EXPM1,
  SQRT,
  FLOOR,
  /** log(1 + x) − x. */
  LOG1P_EXCESS,
  /** log Γ(x + 1), of data alone. */
  LOG_FACTORIAL,
  /** −log(1 + exp(−x)). */
  LOG_LOGISTIC,
  /** log Φ(x). */
  LOG_NORMAL,
  /** log(1 − exp(−exp x)). */
  LOG_EXTREME,
  /** log(1 − exp(−x)). */
  LOG_EXPONENTIAL,
  /** log Γ(x) − (x − ½) log x + x − ½ log 2π, whose differences keep their digits at large x. */
  STIRLING,
  /** (exp x − 1)/x. */
  EXPREL;

  int results() {
    return compareTo(LOG_LOGISTIC) >= 0 ? 3 : 1;
  }

  /** Returns the value of an instruction that has one result. */
  double apply(double a, double b, double c) {
    return switch (this) {
      case ADD -> a + b;
      case SUBTRACT -> a - b;
      case MULTIPLY -> a * b;
      case DIVIDE -> a / b;
      case POWER -> Math.pow(a, b);
      case LESS -> a < b ? 1 : 0;
      case EQUAL -> a == b ? 1 : 0;
      case SELECT -> a != 0 ? b : c;
      case EXP -> Math.exp(a);
      case LOG -> Math.log(a);
      case LOG10 -> Math.log10(a);
      case LOG1P -> Math.log1p(a);
      case EXPM1 -> Math.expm1(a);
      case SQRT -> Math.sqrt(a);
      case FLOOR -> Math.floor(a);
      case LOG1P_EXCESS -> SpecialFunctions.log1pExcess(a, Math.log1p(a));
      case LOG_FACTORIAL -> SpecialFunctions.logFactorial(a);
      default -> throw new IllegalStateException(this + " has three results");
    };
  }

  /** Returns the derivative of a node in one of its operands. */
  Real partial(Real node, int operand) {
    Real a = node.operand(0);
    if (results() > 1) {
      return switch (node.order()) {
        case 0 -> Real.result(this, a, 1);
        case 1 -> Real.result(this, a, 2).negate();
        default -> throw new IllegalStateException(this + " has only two derivatives");
      };
    }
    return switch (this) {
      case ADD -> Real.ONE;
      case SUBTRACT -> Real.of(operand == 0 ? 1 : -1);
      case MULTIPLY -> node.operand(1 - operand);
      case DIVIDE -> (operand == 0 ? Real.ONE : node.negate()).over(node.operand(1));
      case POWER ->
          operand == 0
              ? node.operand(1).times(a.pow(node.operand(1).plus(-1)))
              : a.select(node.times(a.log()), Real.ZERO);
      case EXP -> node;
      case LOG -> Real.ONE.over(a);
      case LOG10 -> Real.of(1 / Math.log(10)).over(a);
      case LOG1P -> Real.ONE.over(a.plus(1));
      case EXPM1 -> a.exp();
      case SQRT -> Real.of(0.5).over(node);
      case LOG1P_EXCESS -> a.negate().over(a.plus(1));
      case LESS, EQUAL, FLOOR -> Real.ZERO;
      default -> throw new IllegalStateException(this + " has no derivative");
    };
  }
}
