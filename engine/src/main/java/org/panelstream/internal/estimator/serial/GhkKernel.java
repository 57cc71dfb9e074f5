package org.panelstream.internal.estimator.serial;

import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.likelihood.HaltonDraws;
import org.panelstream.internal.estimator.likelihood.Likelihood;
import org.panelstream.internal.estimator.likelihood.LikelihoodKernel;
import org.panelstream.internal.estimator.likelihood.RowTerms;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.TunedDensity;
import org.panelstream.internal.vector.Vectors;

/**
 * The chance of a unit's outcomes by the simulator of Geweke, Hajivassiliou and Keane, with its
 * exact derivatives. A draw's chance is ΠΦ(aₜ), where aₜ = cₜ − ΣBₜₛeₛ and eₜ = Φ⁻¹(uₜΦ(aₜ)).
 * Derivatives are first taken in the packed triangle of B with c on its diagonal: the gradient
 * backwards, and the Hessian from each step's curvature and the forward gradients of a.
 */
final class GhkKernel implements LikelihoodKernel {
  /** The quantiles' loops reach no further into a tail. */
  private static final double LEAST = 0x1p-32;

  private final Likelihood query;
  private final MultivariateProbit.Ghk rule;
  private final Vectors vectors;
  private final RowTerms terms;
  private final int time;
  private final int draws;
  private final int k;
  private final Map<Integer, PeriodFactor> factors = new HashMap<>();

  // By period and draw.
  private final double[][] points;
  private final double[][] limit;
  private final double[][] mills;
  private final double[][] bend;
  private final double[][] error;
  private final double[][] rate;
  private final double[][] adjoint;
  private final double[][][] forward;
  private final double[][] gradient;
  private final double[] weight;
  private final double[] work;
  private final double[] other;
  private final double[] ones;
  private double[][] scores = new double[0][];

  GhkKernel(Likelihood query, MultivariateProbit.Ghk rule, Vectors vectors) {
    this.query = query;
    this.rule = rule;
    this.vectors = vectors;
    terms = new RowTerms(query, vectors);
    k = terms.x.length;
    time = query.design().groups().size() - 1;
    draws = rule.draws();
    int periods = query.design().groups().get(time).levelCount();
    points = HaltonDraws.points(rule.seed(), periods, draws);
    limit = Vectors.columns(periods, draws);
    mills = Vectors.columns(periods, draws);
    bend = Vectors.columns(periods, draws);
    error = Vectors.columns(periods, draws);
    rate = Vectors.columns(periods, draws);
    adjoint = Vectors.columns(periods, draws);
    forward =
        IntStream.rangeClosed(1, periods)
            .mapToObj(t -> Vectors.columns(Vectors.triangle(t), draws))
            .toArray(double[][][]::new);
    gradient = Vectors.columns(Vectors.triangle(periods), draws);
    weight = Vectors.column(draws);
    work = Vectors.column(draws);
    other = Vectors.column(draws);
    ones = Vectors.column(draws);
    Arrays.fill(ones, 1);
  }

  @Override
  public double[][] scores() {
    return scores;
  }

  @Override
  public void add(Tile tile, Summary into) {
    if (terms.load(tile)) {
      scores = Vectors.columns(query.theta().size(), tile.capacity());
    }
    double[] totals = into.totals();
    for (int u = 0; u < tile.units(); u++) {
      Job.pace();
      if (Double.isFinite(totals[Likelihood.LOG])) {
        addUnit(tile, u, totals);
      }
    }
    vectors.gram(scores, null, tile.units(), totals, query.outerProductsAt());
    terms.addLeverage(tile.rows(), terms.x, terms.information, totals);
  }

  private void addUnit(Tile tile, int u, double[] totals) {
    int from = tile.starts()[u];
    int n = tile.length(u);
    int pattern =
        IntStream.range(from, from + n).map(row -> 1 << (int) tile.groups(time)[row]).sum();
    PeriodFactor factor =
        factors.computeIfAbsent(pattern, absent -> new PeriodFactor(pattern, query.theta(), k));
    double[] multipliers = new double[Vectors.triangle(n)];
    for (int t = 0, v = 0; t < n; t++) {
      for (int s = 0; s <= t; s++) {
        multipliers[v++] =
            (2 * tile.outcome()[from + t] - 1)
                * (s == t ? terms.base[from + t] : 2 * tile.outcome()[from + s] - 1);
      }
    }
    double[] variables =
        IntStream.range(0, multipliers.length)
            .mapToDouble(v -> multipliers[v] * factor.values[v])
            .toArray();
    double log = simulate(n, variables, tile.unitHash(u));
    totals[Likelihood.LOG] += log;
    totals[Likelihood.MASS] += Math.abs(log);
    for (int t = 0; t < n; t++) {
      terms.information[from + t] =
          vectors.dot(weight, bend[t], draws) * Math.pow(factor.values[Triangles.at(t, t)], 2);
    }
    double[] score = new double[variables.length];
    DMatrixRMaj own = differentiate(n, variables, score);
    DMatrixRMaj jacobian = new DMatrixRMaj(scores.length, variables.length);
    DMatrixRMaj bending = new DMatrixRMaj(scores.length, scores.length);
    factor.addChain(multipliers, score, jacobian, bending);
    for (int t = 0; t < n; t++) {
      int v = Triangles.at(t, t);
      for (int j = 0; j < k; j++) {
        double x = (2 * tile.outcome()[from + t] - 1) * terms.x[j][from + t];
        jacobian.set(j, v, x * factor.values[v]);
        for (int p = 0; p < factor.parameters.length; p++) {
          bending.add(factor.parameters[p], j, score[v] * x * factor.slopes[v][p]);
        }
      }
    }
    Triangles.add(
        Matrices.plus(Matrices.congruent(jacobian, own), -1, bending),
        totals,
        query.informationAt());
    double[] mapped = Matrices.times(jacobian, score);
    for (int j = 0; j < mapped.length; j++) {
      scores[j][u] = mapped[j];
      totals[Likelihood.SCORE + j] += mapped[j];
    }
  }

  /** Runs the recursion, leaves the draws' shares in the weights, and returns the log chance. */
  private double simulate(int n, double[] variables, long unitHash) {
    Arrays.fill(weight, 0);
    for (int t = 0; t < n; t++) {
      Arrays.fill(limit[t], variables[Triangles.at(t, t)]);
      for (int s = 0; s < t; s++) {
        vectors.axpy(-variables[Triangles.at(t, s)], error[s], limit[t], limit[t], draws);
      }
      vectors.density(TunedDensity.PROBIT, ones, limit[t], 0, draws, work, mills[t], bend[t]);
      vectors.axpy(1, work, weight, weight, draws);
      if (t < n - 1) {
        draw(t, HaltonDraws.shift(rule.seed(), unitHash, t));
      }
    }
    return HaltonDraws.weigh(weight, draws, vectors);
  }

  /** Draws e below its limit, whose log chance is in the work, and finds e′ = uφ(a)/φ(e). */
  private void draw(int t, double shift) {
    vectors.exp(work, work, draws);
    for (int r = 0; r < draws; r++) {
      double point = points[t][r] + shift;
      double chance = work[r] * (point < 1 ? point : point - 1);
      work[r] = chance > LEAST ? Math.min(chance, 1 - LEAST) : LEAST;
    }
    vectors.normalQuantiles(work, 0, error[t], draws);
    for (int r = 0; r < draws; r++) {
      other[r] = 0.5 * error[t][r] * error[t][r];
    }
    vectors.exp(other, other, draws);
    for (int r = 0; r < draws; r++) {
      rate[t][r] = work[r] == LEAST ? 0 : mills[t][r] * work[r] * other[r] / TunedDensity.PEAK;
    }
  }

  /** Gives the score in the variables, and returns their information. */
  private DMatrixRMaj differentiate(int n, double[] variables, double[] score) {
    for (int t = n - 1; t >= 0; t--) {
      Arrays.fill(work, 0);
      for (int later = t + 1; later < n; later++) {
        vectors.axpy(-variables[Triangles.at(later, t)], adjoint[later], work, work, draws);
      }
      for (int r = 0; r < draws; r++) {
        double pull = t == n - 1 ? 0 : work[r] * rate[t][r];
        adjoint[t][r] = mills[t][r] + pull;
        bend[t][r] =
            weight[r]
                * (bend[t][r] - (pull == 0 ? 0 : pull * (error[t][r] * rate[t][r] - limit[t][r])));
      }
    }
    double[] packed = new double[Vectors.triangle(variables.length)];
    for (int t = 0; t < n; t++) {
      advance(t, variables, packed);
      vectors.gram(forward[t], bend[t], draws, packed, 0);
      for (int v = Vectors.triangle(t); v < Vectors.triangle(t + 1); v++) {
        vectors.multiply(adjoint[t], forward[t][v], gradient[v], draws);
        score[v] = vectors.dot(weight, gradient[v], draws);
        vectors.axpy(-score[v], ones, gradient[v], gradient[v], draws);
      }
    }
    vectors.axpy(-2, weight, weight, work, draws);
    vectors.gram(Arrays.copyOf(gradient, variables.length), work, draws, packed, 0);
    return Matrices.unpack(packed, 0, variables.length);
  }

  /** Finds the gradient of a period's limit, and adds the information of the products Bₜₛeₛ. */
  private void advance(int t, double[] variables, double[] packed) {
    double[][] own = forward[t];
    for (double[] entry : own) {
      Arrays.fill(entry, 0);
    }
    Arrays.fill(own[own.length - 1], 1);
    for (int s = 0; s < t; s++) {
      int loading = Triangles.at(t, s);
      vectors.axpy(-1, error[s], own[loading], own[loading], draws);
      vectors.multiply(weight, adjoint[t], other, draws);
      for (int v = 0; v < forward[s].length; v++) {
        vectors.multiply(rate[s], forward[s][v], work, draws);
        vectors.axpy(-variables[loading], work, own[v], own[v], draws);
        packed[Triangles.at(loading, v)] += vectors.dot(other, work, draws);
      }
    }
  }
}
