package org.panelstream.internal.formula;

import java.util.List;
import java.util.Objects;
import java.util.function.DoubleUnaryOperator;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Laws;
import org.panelstream.internal.calculus.Primitive;
import org.panelstream.internal.calculus.Real;

/** A function of the formula language. */
public enum Builtin {
  IDENTITY("I", x -> x),
  PARENTHESES("", x -> x),
  NEGATE("-", Real::negate),
  NOT("!"),
  AS_NUMERIC("as.numeric", x -> x),
  LOG("log", Real::log),
  LOG2("log2", x -> x.log().over(Real.of(Math.log(2)))),
  LOG10("log10", x -> x.apply(Primitive.LOG10)),
  LOG1P("log1p", Real::log1p),
  EXP("exp", Real::exp),
  EXPM1("expm1", x -> x.apply(Primitive.EXPM1)),
  SQRT("sqrt", Real::sqrt),
  ABS("abs", Real::abs),
  ASINH("asinh", Builtin::asinh),
  LGAMMA("lgamma", Laws::logGamma),
  LFACTORIAL("lfactorial", x -> Laws.logGamma(x.plus(1))),
  PNORM("pnorm", x -> x.apply(Primitive.LOG_NORMAL).exp()),
  DNORM("dnorm", x -> Laws.logNormalDensity(x).exp()),
  PLOGIS("plogis", x -> x.apply(Primitive.LOG_LOGISTIC).exp()),
  FLOOR("floor"),
  CEILING("ceiling"),
  TRUNC("trunc"),
  ROUND("round"),
  SIGN("sign"),
  SIN("sin"),
  COS("cos"),
  TAN("tan"),
  TANH("tanh"),
  ATAN("atan"),
  PMIN("pmin"),
  PMAX("pmax"),
  IF_ELSE("ifelse"),
  IS_NA("is.na"),
  IS_FINITE("is.finite"),
  /** Whether the first argument is among the others. */
  IN("%in%"),
  LAG("lag"),
  DIFF("diff"),
  MEAN("mean"),
  FIRST("first"),
  /** The number of a row's period, in steps. Formulas have no name for it. */
  PERIOD("#"),
  /** Its further arguments say whether to centre and whether to divide. */
  SCALE("scale"),
  /** One of the orthonormal polynomials. */
  POLY("poly"),
  /** The neighbours' weighted mean in the same period. */
  NEAR("near");

  private final String spelling;

  @SuppressWarnings("ImmutableEnumChecker")
  private final @Nullable UnaryOperator<Real> smooth;

  Builtin(String spelling) {
    this(spelling, null);
  }

  Builtin(String spelling, @Nullable UnaryOperator<Real> smooth) {
    this.spelling = spelling;
    this.smooth = smooth;
  }

  public String spelling() {
    return spelling;
  }

  /** Tells whether it looks back by a number of periods, its optional second argument. */
  public boolean usesLags() {
    return this == LAG || this == DIFF;
  }

  /** Tells whether its value in a row depends on the unit's other rows. */
  public boolean readsOtherRows() {
    return usesLags() || this == MEAN || this == FIRST;
  }

  /** Tells whether it is a function of one row's number that has a derivative. */
  public boolean isSmooth() {
    return smooth != null;
  }

  /** Applies a smooth function. */
  public Real of(Real argument) {
    return Objects.requireNonNull(smooth).apply(argument);
  }

  private static Real asinh(Real x) {
    Real size = x.abs();
    Real root = Real.of(1e150).less(size).select(size, x.square().plus(1).sqrt());
    Real value = size.plus(size.times(size.over(root.plus(1)))).log1p();
    return x.less(Real.ZERO)
        .select(value.negate(), value)
        .withPartials(List.of(x), List.of(Real.ONE.over(root)));
  }

  /** Tells whether its values are among its argument's, so that it may take text. */
  public boolean keepsValues() {
    return this == IDENTITY || this == PARENTHESES || this == LAG || this == FIRST;
  }

  /** Tells whether its value in a row depends on the whole sample. */
  public boolean needsSample() {
    return this == SCALE || this == POLY || this == NEAR;
  }

  /** Returns a function of one number for which no derivative is kept, or null for any other. */
  public @Nullable DoubleUnaryOperator plain() {
    return switch (this) {
      case FLOOR -> Math::floor;
      case CEILING -> Math::ceil;
      case TRUNC -> x -> x < 0 ? Math.ceil(x) : Math.floor(x);
      case ROUND -> Math::rint;
      case SIGN -> Math::signum;
      case SIN -> Math::sin;
      case COS -> Math::cos;
      case TAN -> Math::tan;
      case TANH -> Math::tanh;
      case ATAN -> Math::atan;
      case NOT -> x -> Operator.EQUAL.apply(x, 0);
      case IS_NA -> x -> Double.isNaN(x) ? 1 : 0;
      case IS_FINITE -> x -> Double.isFinite(x) ? 1 : 0;
      default -> null;
    };
  }
}
