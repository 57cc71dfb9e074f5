package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.design.Tile;
import org.panelstream.internal.estimator.likelihood.CentredIndex;
import org.panelstream.internal.estimator.likelihood.ChoiceChances;
import org.panelstream.internal.vector.Vectors;

/**
 * A unit's likelihood is Σπ·exp(ℓ) over the classes, and its posteriors p are those terms' shares.
 * With a = (∂ℓ, 1) the gradient in a class's block, its score there is p·a less π in the place of
 * γ. By Louis (1982) the information is the posterior mean of each class's own, less the posterior
 * variance of the gradients: p(1 − p)aa′ within a block, and between blocks what the outer products
 * give.
 */
final class MixtureKernel {

  private final Layout layout;
  private final Vectors vectors;
  private final CentredIndex.Rows rows;

  private final int k;
  private double constants;
  private final @Nullable ChoiceChances choices;
  private double[][] means = new double[0][];

  // By row.
  private double[] index = new double[0];
  private double[] log = new double[0];
  private double[] score = new double[0];
  private double[] zeros = new double[0];
  private double[][] information = new double[0][];

  // By unit.
  private double[] weight = new double[0];
  private double[] outcome = new double[0];
  private double[] peak = new double[0];
  private double[] work = new double[0];
  private double[][] posteriors = new double[0][];
  private double[][] shares = new double[0][];

  /** The covariates of the shares, and then ones. */
  private double[][] covariates = new double[0][];

  private double[][] scores = new double[0][];

  MixtureKernel(Layout layout, Vectors vectors) {
    this.layout = layout;
    this.vectors = vectors;
    rows = new CentredIndex.Rows(layout.index(), vectors);

    k = layout.coefficients();
    choices =
        layout.index().design().form() == Design.RowForm.CHOICES
            ? new ChoiceChances(vectors)
            : null;
  }

  /** Returns each class's posteriors at the last point, by unit. */
  double[][] posteriors() {
    return posteriors;
  }

  /** Returns each parameter's scores at the last point, by unit. */
  double[][] scores() {
    return scores;
  }

  /** Returns each row's mean or chance in one class, after the tile has been added. */
  double[] means(Tape mean, Tile tile, Numbers theta, int c) {
    return choices != null
        ? information[c]
        : rows.at(index(tile, theta, c)).run(mean, tile.rows()).output(0);
  }

  private double[] index(Tile tile, Numbers theta, int c) {
    rows.evaluate(tile, theta, layout.first(c), index);
    double largest = layout.largestIndex();
    for (int row = 0; largest < Double.POSITIVE_INFINITY && row < tile.rows(); row++) {
      index[row] = index[row] > largest ? largest : index[row];
    }
    return index;
  }

  /** Does what is the same at every point. */
  void load(Tile tile) {
    if (rows.load(tile)) {
      int capacity = tile.capacity();
      index = Vectors.column(capacity);
      log = Vectors.column(capacity);
      score = Vectors.column(capacity);
      zeros = Vectors.column(capacity);
      information = Vectors.columns(layout.classes(), capacity);
      weight = Vectors.column(capacity);
      outcome = Vectors.column(capacity);
      peak = Vectors.column(capacity);
      work = Vectors.column(capacity);
      posteriors = Vectors.columns(layout.classes(), capacity);
      scores = Vectors.columns(layout.parameters(), capacity);
      shares = Vectors.columns(layout.classes(), capacity);
      covariates = Vectors.columns(layout.covariates().size() + 1, capacity);
      Arrays.fill(covariates[covariates.length - 1], 1);
      means = Vectors.columns(choices == null ? 0 : k, capacity);
    }
    for (int w = 0; w < covariates.length - 1; w++) {
      Layout.Covariate own = layout.covariates().get(w);
      for (int u = 0; u < tile.units(); u++) {
        covariates[w][u] =
            (tile.column(own.column())[tile.starts()[u]] - own.centre()) / own.spread();
      }
    }
    if (choices != null) {
      choices.load(tile.outcome(), tile.rows());
    }
    double[] weights = tile.weights();
    vectors.unitSums(tile.column(0), weights, tile.starts(), tile.units(), weight);
    vectors.unitSums(rows.y, weights, tile.starts(), tile.units(), outcome);
    constants =
        vectors.dot(
            rows.at(index).constants(tile.rows()),
            weights == null ? tile.column(0) : weights,
            tile.rows());
  }

  /** Adds the loaded tile's terms at one point to the totals from {@code at}. */
  void add(Tile tile, Numbers theta, double[] totals, int at) {
    share(tile.units(), theta);
    for (int c = 0; c < layout.classes(); c++) {
      evaluate(tile, theta, c);
    }
    weigh(tile.units(), totals, at);
    for (int c = 0; c < layout.classes(); c++) {
      addClass(tile, c, totals, at);
    }
    if (!layout.covariates().isEmpty()) {
      addShares(tile.units(), totals, at + layout.sharesAt());
    }
    vectors.gram(scores, null, tile.units(), totals, at + layout.outerProductsAt());
  }

  /** Leaves in the shares their logarithms. */
  private void share(int units, Numbers theta) {
    double[] logShares = layout.logShares(theta.toArray());
    Arrays.fill(peak, 0, units, 0);
    for (int c = 0; c < shares.length; c++) {
      Arrays.fill(shares[c], 0, units, logShares[c]);
      for (int w = 0; w < covariates.length - 1; w++) {
        vectors.axpy(theta.get(layout.slope(c, w)), covariates[w], shares[c], shares[c], units);
      }
      if (covariates.length > 1) {
        vectors.exp(shares[c], work, units);
        vectors.axpy(1, work, peak, peak, units);
      }
    }
    for (int c = 0; c < shares.length && covariates.length > 1; c++) {
      vectors.log(peak, work, units);
      vectors.axpy(-1, work, shares[c], shares[c], units);
    }
  }

  /** With m = p·a and q = π·w, adds mm′ − qq′ between classes, and within a class π(1 − π)ww′. */
  private void addShares(int units, double[] totals, int from) {
    int block = layout.block();
    double[][] prior = Vectors.columns(scores.length, units);
    for (int c = 0; c < shares.length; c++) {
      for (int w = 0; w < covariates.length; w++) {
        vectors.multiply(shares[c], covariates[w], prior[layout.slope(c, w)], units);
      }
    }
    for (int i = 0, at = from; i < scores.length; i++) {
      for (int j = 0; j <= i; j++, at++) {
        int w = j - layout.slope(j / block, 0);
        totals[at] +=
            i / block != j / block
                ? vectors.dot(scores[i], scores[j], units)
                    + vectors.dot(scores[i], prior[j], units)
                    + vectors.dot(prior[i], scores[j], units)
                : w < 0
                    ? 0
                    : vectors.dot(prior[i], covariates[w], units)
                        - vectors.dot(prior[i], prior[j], units);
      }
    }
  }

  /** Leaves log π + ℓ in a class's posteriors, and its gradient in the scores. */
  private void evaluate(Tile tile, Numbers theta, int c) {
    int n = tile.rows();
    int units = tile.units();
    double[] weights = tile.weights();
    double[] own = posteriors[c];
    if (choices == null) {
      rows.at(index(tile, theta, c)).evaluate(n, log, score, information[c]);
    } else {
      choices.evaluate(index(tile, theta, c), log, information[c]);
      vectors.axpy(-1, information[c], zeros, score, n);
    }
    if (weights != null) {
      vectors.multiply(score, weights, score, n);
      vectors.multiply(information[c], weights, information[c], n);
    }
    vectors.unitSums(log, weights, tile.starts(), units, own);
    if (layout.hasSigma()) {
      double tau = theta.get(layout.tau(c));
      double precision = Math.exp(-2 * tau);
      vectors.axpy(precision, score, zeros, score, n);
      vectors.axpy(precision, information[c], zeros, information[c], n);
      double[] spread = scores[layout.tau(c)];
      for (int u = 0; u < units; u++) {
        spread[u] = -2 * precision * own[u] - weight[u];
        own[u] = precision * own[u] - tau * weight[u];
      }
    }
    vectors.axpy(1, shares[c], own, own, units);
    vectors.exp(shares[c], shares[c], units);
    for (int j = 0; j < k; j++) {
      vectors.unitSums(rows.x[j], score, tile.starts(), units, scores[layout.first(c) + j]);
    }
    for (int w = 0; w < covariates.length; w++) {
      System.arraycopy(covariates[w], 0, scores[layout.slope(c, w)], 0, units);
    }
  }

  /** Turns the classes' log terms into posteriors, and adds the log likelihood. */
  private void weigh(int units, double[] totals, int at) {
    Arrays.fill(peak, 0, units, Double.NEGATIVE_INFINITY);
    Arrays.fill(work, 0, units, 0);
    for (double[] own : posteriors) {
      for (int u = 0; u < units; u++) {
        peak[u] = own[u] > peak[u] ? own[u] : peak[u];
      }
    }
    for (double[] own : posteriors) {
      vectors.axpy(-1, peak, own, own, units);
      vectors.exp(own, own, units);
      vectors.axpy(1, own, work, work, units);
    }
    double sum = constants;
    double mass = 0;
    for (int u = 0; u < units; u++) {
      double unitLog = peak[u] + Math.log(work[u]);
      sum += unitLog;
      mass += Math.abs(unitLog);
      work[u] = 1 / work[u];
    }
    totals[at + Layout.LOG] += sum;
    totals[at + Layout.MASS] += mass;
    for (double[] own : posteriors) {
      vectors.multiply(own, work, own, units);
    }
  }

  private void addClass(Tile tile, int c, double[] totals, int at) {
    int units = tile.units();
    int sums = at + layout.sumsAt(c);
    double[] own = posteriors[c];
    totals[sums + Layout.UNITS] += vectors.sum(own, units);
    totals[sums + Layout.WEIGHT] += vectors.dot(own, weight, units);
    totals[sums + Layout.OUTCOME] += vectors.dot(own, outcome, units);
    vectors.addPerUnit(zeros, own, tile.starts(), units, score);
    if (choices != null) {
      for (int j = 0; j < k; j++) {
        vectors.unitSums(rows.x[j], information[c], choices.starts, choices.choices, means[j]);
      }
      for (int choice = 0; choice < choices.choices; choice++) {
        log[choice] = -score[choices.starts[choice]];
      }
      vectors.gram(means, log, choices.choices, totals, at + layout.informationAt(c));
    }
    vectors.multiply(score, information[c], score, tile.rows());
    totals[sums + Layout.CURVATURE] += vectors.sum(score, tile.rows());
    vectors.gram(rows.x, score, tile.rows(), totals, at + layout.informationAt(c));
    // 1 − p is summed from the other classes, which keeps its digits.
    Arrays.fill(work, 0, units, 0);
    for (int other = 0; other < layout.classes(); other++) {
      if (other != c) {
        vectors.multiplyAdd(own, posteriors[other], work, units);
      }
    }
    double[][] block = Arrays.copyOfRange(scores, layout.first(c), layout.first(c + 1));
    vectors.gram(block, work, units, totals, at + layout.lossAt(c));
    for (int j = 0; j < block.length; j++) {
      vectors.multiply(block[j], own, block[j], units);
      if (j >= layout.slope(0, 0)) {
        vectors.multiply(shares[c], covariates[j - layout.slope(0, 0)], work, units);
        vectors.axpy(-1, work, block[j], block[j], units);
      }
      totals[sums + Layout.SCORE + j] += vectors.sum(block[j], units);
    }
  }
}
