package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.density.DensityRows;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.sum.Summary;
import org.panelstream.internal.vector.Vectors;

/**
 * The simulated likelihood of normal random coefficients β + Λv, by importance sampling from each
 * unit's {@link Proposal}. Lanes run across the draws of v.
 *
 * <p>With F a draw's log integrand and means taken under the posterior weights, the score is the
 * mean of g = F_θ and the information that of −F_θθ less the variance of g. Where a unit's data pin
 * its coefficients down, those two all but cancel. So g is replaced by g − B′K⁻¹F_v, with K and B
 * the means of −F_vv and −F_vθ, and B′K⁻¹B is taken off the information. By Stein's identity that
 * changes neither integral. The means need only each row's moments of h·(1, v)(1, v)′. A unit's
 * rows are walked twice, for the weights and then for the derivatives, so that memory does not grow
 * with its length.
 *
 * <p>The linear family's last parameter is τ = log σ. Its log density is Q·exp(−2τ) − τ, with Q
 * that at unit variance.
 */
final class SimulatedKernel implements LikelihoodKernel {
  /** With so many draws a tile takes too long to wait for. */
  private static final int MANY_DRAWS = 1000;

  private final Likelihood query;
  private final Likelihood.Effect.Simulated effect;
  private final Vectors vectors;
  private final RowTerms terms;
  private final Proposal proposal;
  private final DensityRows density;
  private final int k;
  private final int m;
  private final int draws;
  private final int size;
  private final int arguments;
  private final boolean scaled;
  private final double logSigma;
  private final int[] random;
  private final int[][] loadings;
  private final DMatrixRMaj factor;

  /**
   * For each parameter but τ: the one whose regressor it multiplies, that one's argument, and the
   * entry of (1, v) that it multiplies too.
   */
  private final int[] source;

  private final int[] argument;
  private final int[] multiplier;

  // By draw.
  private final double[][] points;
  private final double[][] v;
  private final double[][] deviation;
  private final double[][] gradient;
  private final double[][] weightedProducts;
  private final double[][] variables;
  private final double[][] derivatives;
  private final double[] log;
  private final double[] total;
  private final double[] weight;
  private final double[] work;
  private final double[] ones;

  /** By row, for each product in (1, v)(1, v)′ and each pair of arguments. */
  private double[][][] moments = new double[0][][];

  private double[] product = new double[0];
  private double[][] scores = new double[0][];

  SimulatedKernel(Likelihood query, Likelihood.Effect.Simulated effect, Vectors vectors) {
    this.query = query;
    this.effect = effect;
    this.vectors = vectors;
    terms = new RowTerms(query, vectors);
    proposal = new Proposal(terms, effect, vectors);
    k = terms.x.length;
    random = effect.random().stream().mapToInt(Integer::intValue).toArray();
    m = random.length;
    draws = effect.draws();
    size = query.theta().size();
    arguments = terms.family.arguments();
    loadings = effect.loadings();
    scaled = size > k + loadings.length;
    logSigma = scaled ? query.theta().get(size - 1) : 0;
    factor = new DMatrixRMaj(m, m);
    IntStream.range(0, loadings.length)
        .forEach(e -> factor.set(loadings[e][0], loadings[e][1], query.theta().get(k + e)));
    source =
        IntStream.range(0, k + loadings.length)
            .map(j -> j < k ? j : random[loadings[j - k][0]])
            .toArray();
    argument = Arrays.stream(source).map(terms.parameters::argument).toArray();
    multiplier =
        IntStream.range(0, source.length).map(j -> j < k ? 0 : loadings[j - k][1] + 1).toArray();
    points = HaltonDraws.points(effect.seed(), m, draws);
    v = Vectors.columns(m, draws);
    deviation = Vectors.columns(m, draws);
    gradient = Vectors.columns(size, draws);
    weightedProducts = Vectors.columns(Vectors.triangle(m + 1), draws);
    weight = weightedProducts[0];
    int inputs = terms.family.inputs().size();
    variables = Vectors.columns(1 + inputs + arguments, draws);
    derivatives = Vectors.columns(arguments + Vectors.triangle(arguments), draws);
    density =
        new DensityRows(terms.family, vectors)
            .data(variables[0], Arrays.copyOfRange(variables, 1, 1 + inputs))
            .arguments(
                variables[1 + inputs], Arrays.copyOfRange(variables, 2 + inputs, variables.length));
    log = Vectors.column(draws);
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
      moments =
          new double[weightedProducts.length][Vectors.triangle(arguments)]
              [tile.capacity() + Vectors.PAD];
      product = Vectors.column(tile.capacity());
      scores = Vectors.columns(size, tile.capacity());
    }
    double[] totals = into.totals();
    for (int u = 0; u < tile.units(); u++) {
      proposal.place(tile, u, random, factor, Math.exp(-2 * logSigma));
      draw(tile.unitHash(u));
      double rowWeights = weigh(tile, u, totals);
      differentiate(tile, u, rowWeights);
      addScore(tile, u, rowWeights, totals);
    }
    totals[Likelihood.LOG] += terms.constants(tile);
    vectors.gram(scores, null, tile.units(), totals, query.outerProductsAt());
    addExpectedInformation(tile.rows(), totals);
    terms.addLeverage(
        tile.rows(), Arrays.copyOf(terms.x, query.columns().size()), moments[0][0], totals);
  }

  /** Leaves in the weights the log of the prior's density over the proposal's. */
  private void draw(long unitHash) {
    Arrays.fill(weight, Arrays.stream(Matrices.diagonal(proposal.spread)).map(Math::log).sum() * 2);
    for (int l = 0; l < m; l++) {
      vectors.normalQuantiles(
          points[l], HaltonDraws.shift(effect.seed(), unitHash, l), work, draws);
      vectors.multiplyAdd(work, work, weight, draws);
      Arrays.fill(v[l], proposal.centre[l]);
      Arrays.fill(deviation[l], 0);
      for (int o = 0; o <= l; o++) {
        vectors.axpy(proposal.spread.get(l, o), work, v[o], v[o], draws);
      }
    }
    for (int l = 0; l < m; l++) {
      vectors.multiply(v[l], v[l], work, draws);
      vectors.axpy(-1, work, weight, weight, draws);
    }
    vectors.axpy(-0.5, weight, weight, weight, draws);
    for (int[] entry : loadings) {
      vectors.axpy(
          factor.get(entry[0], entry[1]),
          v[entry[1]],
          deviation[entry[0]],
          deviation[entry[0]],
          draws);
    }
  }

  /** Evaluates one row at every draw, and returns the weight of its density. */
  private double evaluate(Tile tile, int row, boolean withLog) {
    if (draws >= MANY_DRAWS) {
      Job.pace();
    }
    for (int position = 0; position < variables.length; position++) {
      Arrays.fill(variables[position], terms.variable(tile, position)[row]);
    }
    for (int r = 0; r < m; r++) {
      double[] index = variables[variables.length - arguments + argument[random[r]]];
      vectors.axpy(terms.x[random[r]][row], deviation[r], index, index, draws);
    }
    density.evaluate(draws, withLog ? log : null, derivatives);
    double[] weights = tile.weights();
    return (weights == null ? 1 : weights[row]) * (scaled ? Math.exp(-2 * logSigma) : 1);
  }

  /**
   * Finds the draws' posterior weights, adds the log likelihood, and returns the rows' total
   * weight.
   */
  private double weigh(Tile tile, int u, double[] totals) {
    Arrays.fill(total, 0);
    double rowWeights = 0;
    for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
      double rowWeight = evaluate(tile, row, true);
      vectors.axpy(rowWeight, log, total, total, draws);
      rowWeights += rowWeight * Math.exp(2 * logSigma);
    }
    vectors.axpy(1, total, weight, weight, draws);
    double unitLog = HaltonDraws.weigh(weight, draws, vectors) - rowWeights * logSigma;
    totals[Likelihood.LOG] += unitLog;
    totals[Likelihood.MASS] += Math.abs(unitLog);
    return rowWeights;
  }

  private void differentiate(Tile tile, int u, double rowWeights) {
    for (int a = 1; a <= m; a++) {
      double[] first = weightedProducts[Vectors.triangle(a)];
      vectors.multiply(weight, v[a - 1], first, draws);
      for (int b = 1; b <= a; b++) {
        vectors.multiply(first, v[b - 1], weightedProducts[Vectors.triangle(a) + b], draws);
      }
    }
    for (int j = 0; j < k; j++) {
      Arrays.fill(gradient[j], 0);
    }
    for (int row = tile.starts()[u]; row < tile.starts()[u + 1]; row++) {
      double rowWeight = evaluate(tile, row, false);
      for (int j = 0; j < k; j++) {
        vectors.axpy(
            rowWeight * terms.x[j][row], derivatives[argument[j]], gradient[j], gradient[j], draws);
      }
      for (int e = 0; e < moments.length; e++) {
        for (int pair = 0; pair < moments[e].length; pair++) {
          moments[e][pair][row] =
              rowWeight * vectors.dot(derivatives[arguments + pair], weightedProducts[e], draws);
        }
      }
    }
    for (int j = k; j < source.length; j++) {
      vectors.multiply(gradient[source[j]], v[multiplier[j] - 1], gradient[j], draws);
    }
    if (scaled) {
      Arrays.fill(gradient[size - 1], -rowWeights);
      vectors.axpy(-2, total, gradient[size - 1], gradient[size - 1], draws);
    }
  }

  /** Returns B, with a row for each entry of v. */
  private DMatrixRMaj cross(Tile tile, int u, double[] means) {
    DMatrixRMaj cross = new DMatrixRMaj(m, size);
    for (int r = 0; r < m; r++) {
      double[] z = terms.x[random[r]];
      for (int j = 0; j < size; j++) {
        double sum = j < source.length ? 0 : 2 * means[random[r]];
        for (int row = tile.starts()[u]; j < source.length && row < tile.starts()[u + 1]; row++) {
          sum += z[row] * moment(random[r], j)[row] * terms.x[source[j]][row];
        }
        for (int l = 0; l <= r; l++) {
          cross.add(l, j, factor.unsafe_get(r, l) * sum);
        }
      }
    }
    for (int j = k; j < source.length; j++) {
      cross.add(multiplier[j] - 1, j, -means[source[j]]);
    }
    return cross;
  }

  private double[] moment(int i, int j) {
    return moments[Triangles.at(multiplier[i], multiplier[j])][
        Triangles.at(argument[i], argument[j])];
  }

  /**
   * Adds the score and τ's own terms, and takes B′K⁻¹B and the gradients' variance off the
   * information.
   */
  private void addScore(Tile tile, int u, double rowWeights, double[] totals) {
    double[] means = new double[size];
    Arrays.setAll(means, j -> vectors.dot(weight, gradient[j], draws));
    for (int j = 0; scaled && j < size; j++) {
      totals[query.informationAt() + Vectors.triangle(size - 1) + j] +=
          2 * (j == size - 1 ? means[j] + rowWeights : means[j]);
    }
    DMatrixRMaj cross = cross(tile, u, means);
    OrderedCholesky curvature =
        OrderedCholesky.of(
            Matrices.plus(
                CommonOps_DDRM.identity(m),
                1,
                Matrices.times(
                    Matrices.times(
                        cross, CommonOps_DDRM.transpose(Matrices.selector(random, size), null)),
                    factor)),
            0);
    if (curvature.rank() == m) {
      control(cross, Matrices.times(curvature.inverse(), cross), totals);
    }
    for (int j = 0; j < size; j++) {
      scores[j][u] = vectors.dot(weight, gradient[j], draws);
      totals[Likelihood.SCORE + j] += scores[j][u];
      vectors.axpy(-scores[j][u], ones, gradient[j], gradient[j], draws);
    }
    vectors.axpy(-2, weight, weight, work, draws);
    vectors.gram(gradient, work, draws, totals, query.informationAt());
  }

  /** Takes B and K⁻¹B. The draws are overwritten by −F_v = v − Λ′g. */
  private void control(DMatrixRMaj cross, DMatrixRMaj solved, double[] totals) {
    for (int[] entry : loadings) {
      vectors.axpy(
          -factor.get(entry[0], entry[1]),
          gradient[random[entry[0]]],
          v[entry[1]],
          v[entry[1]],
          draws);
    }
    for (int l = 0; l < m; l++) {
      for (int i = 0, at = query.informationAt(); i < size; i++) {
        vectors.axpy(solved.unsafe_get(l, i), v[l], gradient[i], gradient[i], draws);
        for (int j = 0; j <= i; j++) {
          totals[at++] -= cross.unsafe_get(l, i) * solved.unsafe_get(l, j);
        }
      }
    }
  }

  private void addExpectedInformation(int rows, double[] totals) {
    for (int i = 0, at = query.informationAt(); i < source.length; i++) {
      for (int j = 0; j <= i; j++) {
        if (j == 0 || j >= k || argument[j] != argument[j - 1]) {
          vectors.multiply(terms.x[source[i]], moment(i, j), product, rows);
        }
        totals[at++] += vectors.dot(product, terms.x[source[j]], rows);
      }
    }
  }
}
