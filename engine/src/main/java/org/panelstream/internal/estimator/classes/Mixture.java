package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.sum.Summary;

/** The value of a {@link MixtureLikelihood} at one of its points. */
final class Mixture {
  final Layout layout;
  final double[] theta;
  final Summary summary;
  private final double[] totals;

  Mixture(Layout layout, double[] theta, Summary summary, int at) {
    this.layout = layout;
    this.theta = theta;
    this.summary = summary;
    totals = Arrays.copyOfRange(summary.totals(), at, at + layout.width());
  }

  boolean isFinite() {
    return Arrays.stream(totals).allMatch(Double::isFinite);
  }

  double log() {
    return totals[Layout.LOG];
  }

  /** Returns the change in the log likelihood that rounding alone may make. */
  double rounding() {
    return 1e-13 * (totals[Layout.MASS] + Math.abs(log()));
  }

  double units() {
    return (double) summary.sample().units();
  }

  /** Returns one of a class's scalars, as the {@link Layout} names them. */
  double total(int c, int scalar) {
    return totals[layout.sumsAt(c) + scalar];
  }

  double share(int c) {
    return Math.exp(layout.logShares(theta)[c]);
  }

  double meanOutcome(int c) {
    return total(c, Layout.OUTCOME) / total(c, Layout.WEIGHT);
  }

  double[] score() {
    double[] score = new double[theta.length];
    Arrays.setAll(score, j -> total(j / layout.block(), Layout.SCORE + j % layout.block()));
    return score;
  }

  DMatrixRMaj outerProducts() {
    return Matrices.unpack(totals, layout.outerProductsAt(), theta.length);
  }

  /** Returns the information about a class's coefficients, were the posteriors fixed weights. */
  DMatrixRMaj completeInformation(int c) {
    return Matrices.unpack(totals, layout.informationAt(c), layout.coefficients());
  }

  /**
   * Returns minus the Hessian. It is singular, since adding a constant to every γ changes nothing.
   */
  DMatrixRMaj information() {
    double[] score = score();
    double[] shares = new double[theta.length];
    for (int c = 0; c < layout.classes(); c++) {
      shares[layout.gamma(c)] = share(c);
    }
    // Between blocks it is Σmm′ − Nππ′, where a unit's score is m − π.
    boolean common = layout.covariates().isEmpty();
    DMatrixRMaj information =
        common ? outerProducts() : Matrices.unpack(totals, layout.sharesAt(), theta.length);
    for (int i = 0; common && i < theta.length; i++) {
      for (int j = 0; j < theta.length; j++) {
        information.add(i, j, score[i] * shares[j] + shares[i] * score[j]);
      }
    }
    int k = layout.coefficients();
    for (int c = 0; c < layout.classes(); c++) {
      DMatrixRMaj block =
          common
              ? new DMatrixRMaj(layout.block(), layout.block())
              : Matrices.select(
                  information, IntStream.range(layout.first(c), layout.first(c + 1)).toArray());
      CommonOps_DDRM.insert(completeInformation(c), block, 0, 0);
      for (int j = 0; layout.hasSigma() && j <= k; j++) {
        double entry = 2 * (score[layout.first(c) + j] + (j == k ? total(c, Layout.WEIGHT) : 0));
        block.set(k, j, entry);
        block.set(j, k, entry);
      }
      double share = shares[layout.gamma(c)];
      block.add(layout.block() - 1, layout.block() - 1, common ? units() * share * (1 - share) : 0);
      CommonOps_DDRM.insert(
          Matrices.plus(block, -1, Matrices.unpack(totals, layout.lossAt(c), layout.block())),
          information,
          layout.first(c),
          layout.first(c));
    }
    return information;
  }

  /**
   * Returns the EM step. It is exact for the shares and for a linear class, and one Newton step of
   * the weighted fit for the others (Lange 1995). A small ridge holds what a class has no
   * information on.
   */
  double[] emStep(PooledFit pooled) {
    double[] score = score();
    double[] step = new double[theta.length];
    for (int c = 0; c < layout.classes(); c++) {
      DMatrixRMaj ridged =
          Matrices.plus(
              completeInformation(c),
              1e-8 * total(c, Layout.CURVATURE) / pooled.curvature(),
              pooled.information());
      OrderedCholesky factor = OrderedCholesky.of(ridged, 1e-14);
      int[] kept = factor.kept();
      double[] own = Matrices.select(layout.beta(score, c), kept);
      double[] change = factor.solve(own);
      for (int j = 0; j < kept.length; j++) {
        step[layout.first(c) + kept[j]] = change[j];
      }
      if (layout.hasSigma()) {
        double ratio =
            1 + (score[layout.tau(c)] - Matrices.dot(own, change)) / total(c, Layout.WEIGHT);
        step[layout.tau(c)] = 0.5 * Math.log(Math.max(ratio, 1e-4));
      }
      step[layout.gamma(c)] = Math.log(total(c, Layout.UNITS) / units() / share(c));
    }
    return step;
  }
}
