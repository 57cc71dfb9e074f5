package org.panelstream.internal.estimator.between;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Basis;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.model.UnitEffect;

/**
 * The normal likelihood of a spatial model without its determinant, from the products of X, y, WX
 * and Wy within and between units. Under random effects with a spatial error, the effects share
 * that process (Kapoor, Kelejian and Prucha 2007).
 */
final class SpatialLikelihood {
  private final SpatialPanel panel;
  private final UnitEffect effect;
  private final boolean inErrors;
  private final DMatrixRMaj within;
  private final DMatrixRMaj between;

  /** The design's columns that are identified. */
  final int[] kept;

  /**
   * The best of all else at a ρ.
   *
   * @param weight that of the units' means
   * @param residual the combination of the columns that is the error
   */
  record Profile(
      double rho, double[] beta, double variance, double weight, double[] residual, double value) {}

  SpatialLikelihood(
      SpatialPanel panel, UnitEffect effect, boolean inErrors, int[] candidates, int outcome) {
    this.panel = panel;
    this.effect = effect;
    this.inErrors = inErrors;
    Basis basis = new Basis();
    kept =
        Arrays.stream(candidates)
            .filter(
                j -> basis.add(effect.isFree() ? panel.within(panel.column(j)) : panel.column(j)))
            .toArray();
    List<double[]> plain =
        IntStream.concat(Arrays.stream(kept), IntStream.of(outcome))
            .mapToObj(panel::column)
            .toList();
    List<double[]> all =
        Stream.concat(plain.stream(), plain.stream().map(column -> panel.lag(column, false)))
            .toList();
    within = products(all.stream().map(panel::within));
    between = products(all.stream().map(column -> Matrices.plus(column, -1, panel.within(column))));
  }

  private static DMatrixRMaj products(Stream<double[]> columns) {
    List<double[]> all = columns.toList();
    return new DMatrixRMaj(
        all.stream()
            .map(one -> all.stream().mapToDouble(other -> Matrices.dot(one, other)).toArray())
            .toArray(double[][]::new));
  }

  /** Returns the combinations that are the filtered regressors, and last the filtered outcome. */
  private DMatrixRMaj filter(double rho) {
    int size = kept.length + 1;
    DMatrixRMaj filter = CommonOps_DDRM.identity(size, 2 * size);
    IntStream.range(inErrors ? 0 : size - 1, size).forEach(j -> filter.set(j, size + j, -rho));
    return filter;
  }

  Profile at(double rho) {
    DMatrixRMaj filter = filter(rho);
    int size = kept.length;
    double rows = panel.rows().rows();
    double weight = effect == UnitEffect.IGNORED ? 1 : effect.isFree() ? 0 : 0.01;
    for (int round = 0; ; round++) {
      DMatrixRMaj gram = Matrices.congruent(filter, Matrices.plus(within, weight, between));
      double[] beta =
          Matrices.times(
              new OrderedCholesky(gram, IntStream.range(0, size).toArray(), new double[size + 1])
                  .generalisedInverse(size + 1),
              Matrices.row(gram, size));
      beta[size] = -1;
      double[] residual = Matrices.times(Matrices.scaled(-1, Matrices.transpose(filter)), beta);
      double inside = Matrices.quadratic(within, residual);
      double across = Matrices.quadratic(between, residual);
      double next =
          effect == UnitEffect.RANDOM
              ? Math.min(1, inside / (panel.periods() - 1) / across)
              : weight;
      if (!(Math.abs(next - weight) > 1e-10 * weight) || round == 500) {
        double variance = (inside + weight * across) / rows;
        return new Profile(
            rho,
            Arrays.copyOf(beta, size),
            variance,
            weight,
            residual,
            -rows / 2 * (Math.log(2 * Math.PI * variance) + 1)
                + (effect == UnitEffect.RANDOM ? panel.units() * Math.log(weight) / 2 : 0));
      }
      weight = next;
    }
  }

  /**
   * Returns the observed information in β, ρ, the variance, and a weight that is free, given the
   * determinant's second derivative.
   */
  DMatrixRMaj information(Profile at, double bend) {
    int size = kept.length;
    DMatrixRMaj gram = Matrices.plus(within, at.weight, between);
    // Minus the residual's slopes.
    DMatrixRMaj slopes = filter(at.rho);
    for (int j = 0; j <= size; j++) {
      slopes.set(size, j, 0);
      slopes.set(size, size + 1 + j, j == size ? 1 : inErrors ? -at.beta[j] : 0);
    }
    boolean free = effect == UnitEffect.RANDOM && at.weight < 1;
    DMatrixRMaj information = new DMatrixRMaj(size + (free ? 3 : 2), size + (free ? 3 : 2));
    CommonOps_DDRM.insert(Matrices.congruent(slopes, gram), information, 0, 0);
    double[] products = Matrices.times(gram, at.residual);
    double[] scores = Matrices.times(slopes, products);
    double[] across = Matrices.times(slopes, Matrices.times(between, at.residual));
    for (int j = 0; j <= size; j++) {
      information.add(
          size,
          j,
          j == size
              ? -at.variance * panel.periods() * bend
              : inErrors ? products[size + 1 + j] : 0);
      information.set(size + 1, j, scores[j] / at.variance);
      if (free) {
        information.set(size + 2, j, -across[j]);
      }
    }
    information.set(size + 1, size + 1, panel.rows().rows() / (2 * at.variance));
    if (free) {
      information.set(
          size + 2, size + 1, -Matrices.quadratic(between, at.residual) / (2 * at.variance));
      information.set(
          size + 2, size + 2, at.variance * panel.units() / (2 * at.weight * at.weight));
    }
    CommonOps_DDRM.symmLowerToFull(information);
    return Matrices.scaled(1 / at.variance, information);
  }
}
