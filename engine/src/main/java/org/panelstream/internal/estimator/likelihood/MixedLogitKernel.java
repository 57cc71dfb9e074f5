package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * Mixed logit by Halton draws of v, with lanes across the draws. With x̃ a row's regressors times
 * (1, v) and m their mean under a choice's chances, a draw's score is −Σm and its information
 * Σpx̃x̃′ − Σmm′. The unit's is the posterior mean of that, less the posterior variance of the
 * score.
 */
final class MixedLogitKernel implements LikelihoodKernel {
  private final Likelihood query;
  private final Likelihood.Effect.Simulated effect;
  private final Vectors vectors;
  private final RowTerms terms;
  private final int k;
  private final int size;
  private final int draws;
  private final int[][] loadings;

  /** For each parameter, the coefficient whose regressor it multiplies, and the entry of (1, v). */
  private final int[] source;

  private final int[] multiplier;

  // By draw.
  private final double[][] points;
  private final double[][] v;
  private final double[][] deviation;
  private final double[][] gradient;
  private final double[][] mean;
  private final double[][] weightedProducts;
  private final double[] weight;
  private final double[] against;
  private final double[] total;
  private final double[] work;
  private final double[] ones;
  private double[][] odds = new double[0][];

  /** By row, the posterior mean of its chance times each product in (1, v)(1, v)′. */
  private double[][] moments = new double[0][];

  private double[] product = new double[0];
  private double[][] scores = new double[0][];

  MixedLogitKernel(Likelihood query, Likelihood.Effect.Simulated effect, Vectors vectors) {
    this.query = query;
    this.effect = effect;
    this.vectors = vectors;
    terms = new RowTerms(query, vectors);
    k = terms.x.length;
    size = query.theta().size();
    draws = effect.draws();
    loadings = effect.loadings();
    int m = effect.random().size();
    source =
        IntStream.range(0, size)
            .map(j -> j < k ? j : effect.random().get(loadings[j - k][0]))
            .toArray();
    multiplier = IntStream.range(0, size).map(j -> j < k ? 0 : loadings[j - k][1] + 1).toArray();
    points = HaltonDraws.points(effect.seed(), m, draws);
    v = Vectors.columns(m, draws);
    deviation = Vectors.columns(m, draws);
    gradient = Vectors.columns(size, draws);
    mean = Vectors.columns(size, draws);
    weightedProducts = Vectors.columns(Vectors.triangle(m + 1), draws);
    weight = weightedProducts[0];
    against = Vectors.column(draws);
    total = Vectors.column(draws);
    work = Vectors.column(draws);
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
      moments = Vectors.columns(weightedProducts.length, tile.capacity());
      product = Vectors.column(tile.capacity());
      scores = Vectors.columns(size, tile.capacity());
    }
    double[] totals = into.totals();
    for (int u = 0; u < tile.units(); u++) {
      Job.pace();
      draw(tile.unitHash(u));
      double log = weigh(tile, u);
      totals[Likelihood.LOG] += log;
      totals[Likelihood.MASS] += Math.abs(log);
      differentiate(tile, u, totals);
    }
    for (int i = 0, at = query.informationAt(); i < size; i++) {
      totals[Likelihood.SCORE + i] += vectors.sum(scores[i], tile.units());
      for (int j = 0; j <= i; j++) {
        vectors.multiply(
            terms.x[source[i]],
            moments[Triangles.at(multiplier[i], multiplier[j])],
            product,
            tile.rows());
        totals[at++] += vectors.dot(product, terms.x[source[j]], tile.rows());
      }
    }
    vectors.gram(scores, null, tile.units(), totals, query.outerProductsAt());
    terms.addLeverage(tile.rows(), terms.x, moments[0], totals);
  }

  private void draw(long unitHash) {
    for (int l = 0; l < v.length; l++) {
      vectors.normalQuantiles(
          points[l], HaltonDraws.shift(effect.seed(), unitHash, l), v[l], draws);
      Arrays.fill(deviation[l], 0);
    }
    for (int e = 0; e < loadings.length; e++) {
      vectors.axpy(
          query.theta().get(k + e),
          v[loadings[e][1]],
          deviation[loadings[e][0]],
          deviation[loadings[e][0]],
          draws);
    }
  }

  /**
   * Finds the odds of a choice's other alternatives against the one taken, and 1 plus their total.
   */
  private void evaluate(int from, int to) {
    odds = odds.length < to - from ? Vectors.columns(to - from, draws) : odds;
    for (int row = from + 1; row < to; row++) {
      double[] own = odds[row - from];
      Arrays.fill(own, terms.base[row]);
      for (int r = 0; r < deviation.length; r++) {
        double z = terms.x[effect.random().get(r)][row];
        if (z != 0) {
          vectors.axpy(z, deviation[r], own, own, draws);
        }
      }
      vectors.exp(own, own, draws);
      vectors.axpy(1, own, row == from + 1 ? ones : total, total, draws);
    }
  }

  /** Finds the draws' posterior weights, and returns the unit's log likelihood. */
  private double weigh(Tile tile, int u) {
    Arrays.fill(weight, 0);
    for (int from = tile.starts()[u], to; from < tile.starts()[u + 1]; from = to) {
      to = ChoiceChances.end(tile.outcome(), from, tile.rows());
      evaluate(from, to);
      vectors.log(total, work, draws);
      vectors.axpy(-1, work, weight, weight, draws);
    }
    double log = HaltonDraws.weigh(weight, draws, vectors);
    for (int a = 1; a <= v.length; a++) {
      double[] first = weightedProducts[Vectors.triangle(a)];
      vectors.multiply(weight, v[a - 1], first, draws);
      for (int b = 1; b <= a; b++) {
        vectors.multiply(first, v[b - 1], weightedProducts[Vectors.triangle(a) + b], draws);
      }
    }
    vectors.axpy(-2, weight, weight, against, draws);
    return log;
  }

  private void differentiate(Tile tile, int u, double[] totals) {
    for (int j = 0; j < k; j++) {
      Arrays.fill(gradient[j], 0);
    }
    for (int from = tile.starts()[u], to; from < tile.starts()[u + 1]; from = to) {
      to = ChoiceChances.end(tile.outcome(), from, tile.rows());
      addChoice(from, to, totals);
    }
    widen(gradient);
    for (int j = 0; j < size; j++) {
      scores[j][u] = vectors.dot(weight, gradient[j], draws);
      vectors.axpy(-scores[j][u], ones, gradient[j], gradient[j], draws);
    }
    vectors.gram(gradient, against, draws, totals, query.informationAt());
  }

  private void addChoice(int from, int to, double[] totals) {
    evaluate(from, to);
    vectors.divide(ones, total, total, draws);
    for (int j = 0; j < k; j++) {
      Arrays.fill(mean[j], 0);
    }
    for (double[] moment : moments) {
      moment[from] = 0;
    }
    for (int row = from + 1; row < to; row++) {
      vectors.multiply(odds[row - from], total, work, draws);
      for (int j = 0; j < k; j++) {
        if (terms.x[j][row] != 0) {
          vectors.axpy(terms.x[j][row], work, mean[j], mean[j], draws);
        }
      }
      for (int e = 0; e < moments.length; e++) {
        moments[e][row] = vectors.dot(work, weightedProducts[e], draws);
      }
    }
    for (int j = 0; j < k; j++) {
      vectors.axpy(-1, mean[j], gradient[j], gradient[j], draws);
    }
    widen(mean);
    vectors.gram(mean, against, draws, totals, query.informationAt());
  }

  /** Gives the loadings their values, from those of the coefficients. */
  private void widen(double[][] values) {
    for (int j = k; j < size; j++) {
      vectors.multiply(values[source[j]], v[multiplier[j] - 1], values[j], draws);
    }
  }
}
