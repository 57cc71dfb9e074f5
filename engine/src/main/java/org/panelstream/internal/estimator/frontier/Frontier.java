package org.panelstream.internal.estimator.frontier;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.calculus.Laws;
import org.panelstream.internal.calculus.NormalLaws;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.density.Density;
import org.panelstream.internal.density.FamilyDescriptor;
import org.panelstream.internal.density.Joint;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.density.Row;
import org.panelstream.internal.density.RowInput;
import org.panelstream.internal.density.Support;
import org.panelstream.internal.formula.Expression;
import org.panelstream.internal.formula.Formula;
import org.panelstream.internal.formula.Operator;
import org.panelstream.internal.option.Option;
import org.panelstream.internal.option.Options;

/**
 * y = η + v − g·u, with normal noise v and an inefficiency u ≥ 0 that is a row's own or lasts for
 * its unit; g = exp(eta × the periods until the last) under decay, and else 1. Given the residuals,
 * u is normal with precision A and mean B/A, cut off at zero.
 *
 * @param cost whether u is added
 */
public record Frontier(boolean cost, Inefficiency law, Form form)
    implements FamilyDescriptor, Joint {
  static final Option<Boolean> COST =
      Option.flag("cost", "The frontier is a lowest cost, not a highest output.");
  static final Option<Inefficiency> INEFFICIENCY =
      Option.choice("inefficiency", Inefficiency.HALF_NORMAL, "The distribution of inefficiency.");
  private static final String REMAINING = "remaining";

  /** The distribution of u. */
  public enum Inefficiency {
    HALF_NORMAL,
    TRUNCATED_NORMAL,
    EXPONENTIAL
  }

  /** What u belongs to. */
  public enum Form {
    ROW,
    UNIT,
    DECAYING,
    /** It is a fixed effect, which least squares finds. */
    FIXED,
    /** There is none. */
    ABSENT
  }

  public Frontier() {
    this(false, Inefficiency.HALF_NORMAL, Form.ROW);
  }

  Frontier as(Form other) {
    return new Frontier(cost, law, other);
  }

  /** Returns the density under decay, given the number of the last period. */
  Density decayingUntil(double last) {
    return new Density(
        as(Form.DECAYING),
        List.of(
            new RowInput(
                REMAINING,
                new Expression.Binary(
                    Operator.MINUS, new Expression.Constant(last), Expression.Call.PERIOD))),
        List.of());
  }

  @Override
  public String help() {
    return "Output below a stochastic frontier, or cost above one.";
  }

  @Override
  public Support support() {
    return Support.REAL;
  }

  @Override
  public List<Option<?>> options() {
    return List.of(COST);
  }

  @Override
  public FamilyDescriptor configure(Options options, Formula formula) {
    return new Frontier(options.get(COST), options.get(INEFFICIENCY), form);
  }

  @Override
  public Set<Trait> traits() {
    return form == Form.FIXED ? Set.of(Trait.OWN_METHODS, Trait.LINEAR) : Set.of(Trait.OWN_METHODS);
  }

  @Override
  public List<Parameter> parameters(int categories) {
    List<Parameter> all =
        new ArrayList<>(
            List.of(
                new Parameter("sigma_error", Parameter.Kind.SCALE),
                new Parameter("sigma_inefficiency", Parameter.Kind.LOG)));
    if (law == Inefficiency.TRUNCATED_NORMAL) {
      all.add(new Parameter("mu", Parameter.Kind.PLAIN));
    }
    if (form == Form.DECAYING) {
      all.add(new Parameter("eta", Parameter.Kind.PLAIN));
    }
    return all.subList(0, form == Form.FIXED ? 0 : form == Form.ABSENT ? 1 : all.size());
  }

  @Override
  public double[] start(double mean, double variance, int categories) {
    double log = 0.5 * Math.log(variance);
    return new double[] {mean, log - 0.3, log - (law == Inefficiency.EXPONENTIAL ? 0.5 : 0)};
  }

  @Override
  public Real mean(Row row) {
    return row.index();
  }

  @Override
  public Real logDensity(Row row) {
    Real residual = row.y().minus(row.index());
    return switch (form) {
      case FIXED -> Laws.logNormalDensity(residual);
      case ABSENT ->
          Laws.logNormalDensity(residual.times(row.further(0).negate().exp()))
              .minus(row.further(0));
      default -> log(summands(row, Real.ONE));
    };
  }

  @Override
  public @Nullable Joint joint() {
    return form == Form.UNIT || form == Form.DECAYING ? this : null;
  }

  @Override
  public Scope scope() {
    return Scope.UNIT;
  }

  private Real loading(Row row) {
    return form == Form.DECAYING
        ? row.arguments().get(row.arguments().size() - 1).times(row.input(REMAINING)).exp()
        : Real.ONE;
  }

  /** The log of the integrand at u = 0, and then A and B. */
  @Override
  public List<Real> summands(Row row, Real first) {
    Real noise = row.further(0).negate().exp();
    Real inverse = row.further(1).negate().exp();
    Real error = row.y().minus(row.index()).times(noise);
    Real loading = loading(row).times(noise);
    boolean exponential = law == Inefficiency.EXPONENTIAL;
    Real shift = law == Inefficiency.TRUNCATED_NORMAL ? row.further(2).times(inverse) : Real.ZERO;
    Real atZero =
        exponential
            ? Real.ZERO
            : Laws.logNormalDensity(shift)
                .minus(shift.is(0) ? Real.of(Math.log(0.5)) : NormalLaws.logCdf(shift));
    return List.of(
        Laws.logNormalDensity(error)
            .minus(row.further(0))
            .plus(first.times(atZero.minus(row.further(1)))),
        loading.square().plus(exponential ? Real.ZERO : first.times(inverse.square())),
        loading
            .times(error)
            .times(cost ? 1 : -1)
            .plus(first.times(exponential ? inverse.negate() : shift.times(inverse))));
  }

  @Override
  public Real log(List<Real> sums) {
    return sums.get(0).plus(logMass(sums.get(1), sums.get(2)));
  }

  /** Returns the logarithm of the integral of exp(Bu − Au²/2) from zero on. */
  private static Real logMass(Real a, Real b) {
    Real z = b.over(a.sqrt());
    return NormalLaws.logCdf(z).minus(Laws.logNormalDensity(z)).minus(a.log().times(0.5));
  }

  /** Returns E[exp(−gu) | residuals], given the sums of the rows that share u. */
  Real efficiency(Row row, List<Real> sums) {
    return logMass(sums.get(1), sums.get(2).minus(loading(row)))
        .minus(logMass(sums.get(1), sums.get(2)))
        .exp();
  }

  @Override
  public Example example() {
    return new Example((index, random) -> index + 0.5 * random.nextGaussian());
  }
}
