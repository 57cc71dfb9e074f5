package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.panelstream.internal.estimator.likelihood.CentredIndex;
import org.panelstream.internal.vector.Vectors;

/**
 * Where a mixture's parameters and sums are. Each class has a block of parameters: its
 * coefficients, then τ = log σ if it is linear, then any slopes of the shares, then γ, where the
 * shares are proportional to exp γ.
 *
 * <p>The sums begin with {@link #LOG} and {@link #MASS}. Each class's follow: the scalars named
 * here, its block of the score, and two packed triangles. The units' outer products come last.
 */
public record Layout(CentredIndex index, int classes, List<Covariate> covariates) {

  /** A column in a unit's first row on which its shares depend, and how that is standardised. */
  public record Covariate(int column, double centre, double spread) {}

  /** Returns one in which all units have the same shares. */
  public Layout(CentredIndex index, int classes) {
    this(index, classes, List.of());
  }

  public static final int LOG = 0;

  /**
   * The sum of the units' absolute log likelihoods without constants, which sets their rounding.
   */
  public static final int MASS = 1;

  /** Sums over a class's members, each counted by its posterior: of 1, the weights, w·y and w·h. */
  public static final int UNITS = 0;

  public static final int WEIGHT = 1;
  public static final int OUTCOME = 2;
  public static final int CURVATURE = 3;
  public static final int SCORE = 4;

  public int coefficients() {
    return index.size();
  }

  boolean hasSigma() {
    return index.design().density().isLinear();
  }

  /**
   * A discrete outcome's index is held below this, so that a class which a unit is surely not in
   * stays finite.
   */
  public double largestIndex() {
    return index.design().density().support().endsAtZero() ? 200 : Double.POSITIVE_INFINITY;
  }

  public int block() {
    return coefficients() + (hasSigma() ? 2 : 1) + covariates.size();
  }

  public int parameters() {
    return classes * block();
  }

  public int first(int c) {
    return c * block();
  }

  int tau(int c) {
    return first(c) + coefficients();
  }

  public int gamma(int c) {
    return first(c + 1) - 1;
  }

  /** Returns where a class's slope on a covariate of the shares is. The one after the last is γ. */
  int slope(int c, int covariate) {
    return gamma(c) - covariates.size() + covariate;
  }

  /**
   * Returns where the part of the information is that follows from the outer products if all units
   * have the same shares.
   */
  int sharesAt() {
    return outerProductsAt() + Vectors.triangle(parameters());
  }

  /** Returns a class's part of some parameters, or of a step in them. */
  double[] beta(double[] theta, int c) {
    return Arrays.copyOfRange(theta, first(c), first(c) + coefficients());
  }

  public double[] logShares(double[] theta) {
    double peak = IntStream.range(0, classes).mapToDouble(c -> theta[gamma(c)]).max().orElseThrow();
    double sum =
        IntStream.range(0, classes).mapToDouble(c -> Math.exp(theta[gamma(c)] - peak)).sum();
    return IntStream.range(0, classes)
        .mapToDouble(c -> theta[gamma(c)] - peak - Math.log(sum))
        .toArray();
  }

  /** Returns the parameters with the classes in another order. */
  double[] reordered(double[] theta, int[] order) {
    double[] moved = new double[theta.length];
    Arrays.setAll(moved, j -> theta[first(order[j / block()]) + j % block()]);
    return moved;
  }

  public int sumsAt(int c) {
    return MASS
        + 1
        + c * (SCORE + block() + Vectors.triangle(coefficients()) + Vectors.triangle(block()));
  }

  /** Returns where the information about a class's coefficients is, were its members known. */
  public int informationAt(int c) {
    return sumsAt(c) + SCORE + block();
  }

  /** Returns where the posterior variance of a class's score is: what not knowing them loses. */
  public int lossAt(int c) {
    return informationAt(c) + Vectors.triangle(coefficients());
  }

  public int outerProductsAt() {
    return sumsAt(classes);
  }

  public int width() {
    return sharesAt() + (covariates.isEmpty() ? 0 : Vectors.triangle(parameters()));
  }
}
