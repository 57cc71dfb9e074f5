package org.panelstream.internal.calculus;

import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** The normal quantile and the bivariate normal, as functions that a {@link Tape} can run. */
public final class NormalLaws {
  /** The positive nodes of the Gauss–Legendre rule of 20 points, and their weights. */
  private static final double[] NODES = {
    0.07652652113349734,
    0.2277858511416451,
    0.37370608871541955,
    0.5108670019508271,
    0.636053680726515,
    0.7463319064601508,
    0.8391169718222188,
    0.9122344282513258,
    0.9639719272779138,
    0.9931285991850949
  };

  private static final double[] WEIGHTS = {
    0.15275338713072584,
    0.14917298647260374,
    0.14209610931838204,
    0.13168863844917664,
    0.11819453196151841,
    0.10193011981724044,
    0.08327674157670475,
    0.06267204833410907,
    0.04060142980038694,
    0.017614007139152118
  };

  /** Beyond this correlation the plane is turned, so that the integrand stays smooth. */
  private static final double STEEP = 0.9;

  /** A difference below this share of its terms has lost too many digits. */
  private static final double CANCELLED = 1e-5;

  /** The fall of a log density beyond which nothing is left to integrate. */
  private static final double NEGLIGIBLE = 30;

  private NormalLaws() {}

  public static Real logCdf(Real z) {
    return z.apply(Primitive.LOG_NORMAL);
  }

  public static Real tanh(Real x) {
    return x.times(2).apply(Primitive.LOG_LOGISTIC).exp().times(2).plus(-1);
  }

  /** Returns the z with log Φ(z) = log, by Newton steps from Hastings's approximation. */
  public static Real quantile(Real log) {
    Real upper = Real.of(Math.log(0.5)).less(log);
    Real tail = upper.select(log.negate().apply(Primitive.LOG_EXPONENTIAL), log);
    Real t = tail.times(-2).sqrt();
    Real z =
        t.times(0.27061)
            .plus(2.30753)
            .over(t.times(0.04481).plus(0.99229).times(t).plus(1))
            .minus(t);
    for (int step = 0; step < 3; step++) {
      z = z.minus(logCdf(z).minus(tail).times(logCdf(z).minus(Laws.logNormalDensity(z)).exp()));
    }
    return implicit(
        upper.select(z.negate(), z),
        List.of(log),
        root -> List.of(log.minus(Laws.logNormalDensity(root)).exp()));
  }

  /** Gives a value two derivatives, from partials that are written in the value itself. */
  private static Real implicit(Real value, List<Real> inputs, Function<Real, List<Real>> partials) {
    return value.withPartials(
        inputs, partials.apply(value.withPartials(inputs, partials.apply(value.held()))));
  }

  /** Returns log P(X ≤ a, Y ≤ b) for standard normal variables with a correlation. */
  public static Real logBivariate(Real a, Real b, Real rho) {
    Real spread = rho.square().not().sqrt();
    Real givenA = b.minus(rho.times(a)).over(spread);
    Real givenB = a.minus(rho.times(b)).over(spread);
    Real swap = b.less(a);
    return implicit(
        logOrthant(swap.select(b, a), swap.select(a, b), rho, spread),
        List.of(a, b, rho),
        log ->
            List.of(
                Laws.logNormalDensity(a).plus(logCdf(givenA)).minus(log).exp(),
                Laws.logNormalDensity(b).plus(logCdf(givenB)).minus(log).exp(),
                Laws.logNormalDensity(a)
                    .plus(Laws.logNormalDensity(givenA))
                    .minus(log)
                    .exp()
                    .over(spread)));
  }

  /**
   * For a ≤ b. A steep orthant is cut in two along X − Y, where each half has a small correlation.
   */
  private static Real logOrthant(Real a, Real b, Real rho, Real spread) {
    Real steep = Real.of(STEEP).less(rho.abs());
    Real negative = rho.less(Real.ZERO);
    Real mirrored = negative.select(b.negate(), b);
    Real slant = rho.abs().not().times(0.5).sqrt();
    Real kink = a.minus(mirrored).over(slant.times(2));
    Real first = plackett(steep.select(kink.negate(), b), a, steep.select(slant.negate(), rho));
    Real halves = first.plus(plackett(kink, mirrored, slant.negate()));
    Real margin = logCdf(a).exp();
    Real chance = steep.select(negative.select(margin.minus(halves), halves), first);
    Real terms = steep.select(margin, margin.times(logCdf(b).exp()));
    return terms.times(CANCELLED).less(chance).select(chance.log(), logTail(a, b, rho, spread));
  }

  /** Φ(a)Φ(b) plus the integral of the density over the correlation r = 2t/(1 + t²). */
  private static Real plackett(Real a, Real b, Real rho) {
    Real squares = a.times(a).plus(b.times(b)).times(-0.5);
    Real product = a.times(b).times(2);
    Real integral =
        integral(
            rho.over(rho.times(rho).not().sqrt().plus(1)),
            t -> {
              Real above = t.times(t).plus(1);
              Real below = t.times(t).not();
              return squares
                  .times(above)
                  .plus(product.times(t))
                  .times(above)
                  .over(below.times(below))
                  .exp()
                  .over(above);
            });
    return logCdf(a).plus(logCdf(b)).exp().plus(integral.times(1 / Math.PI));
  }

  /** The integral of φ(x)Φ((b − ρx)/s) up to a, from where its logarithm falls ever faster. */
  private static Real logTail(Real a, Real b, Real rho, Real spread) {
    Real rate = rho.over(spread);
    Real z = b.minus(rho.times(a)).over(spread);
    Real slope = a.plus(rate.times(Real.result(Primitive.LOG_NORMAL, z, 1))).negate();
    Real bend = rate.times(rate).times(Real.result(Primitive.LOG_NORMAL, z, 2)).plus(1);
    Real reach = slope.times(slope).plus(bend.times(2 * NEGLIGIBLE)).sqrt().minus(slope).over(bend);
    return Laws.logNormalDensity(a)
        .plus(logCdf(z))
        .plus(
            integral(
                    reach,
                    back ->
                        back.times(a.minus(back.times(0.5)))
                            .plus(logCdf(z.plus(rate.times(back))))
                            .minus(logCdf(z))
                            .exp())
                .log());
  }

  private static Real integral(Real end, UnaryOperator<Real> integrand) {
    Real half = end.times(0.5);
    Real sum = Real.ZERO;
    for (int q = 0; q < NODES.length; q++) {
      Real off = half.times(NODES[q]);
      sum =
          sum.plus(
              integrand
                  .apply(half.plus(off))
                  .plus(integrand.apply(half.minus(off)))
                  .times(WEIGHTS[q]));
    }
    return sum.times(half);
  }
}
