package org.panelstream.internal.estimator.shortpanel;

import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;

/**
 * The highest likelihood of some counts under any mixture of given laws, by Newton steps that keep
 * the weights non-negative (Wang 2007).
 */
final class FreeMixture {
  /** The largest slope towards a law bounds what the log likelihood can still gain. */
  private static final double GAP = 1e-5;

  private static final int MOST_STEPS = 200;

  private FreeMixture() {}

  /** Takes each cell's count, and its probability under each law. */
  static double logLikelihood(double[] counts, DMatrixRMaj chances) {
    double total = Arrays.stream(counts).sum();
    double[] weights = new double[chances.numCols];
    Arrays.fill(weights, 1.0 / weights.length);
    ToDoubleFunction<double[]> value =
        mixture ->
            Matrices.dot(
                    counts,
                    Arrays.stream(Matrices.times(chances, mixture)).map(Math::log).toArray())
                + total * (1 - Arrays.stream(mixture).sum());
    double reached = value.applyAsDouble(weights);
    double[] roots = Arrays.stream(counts).map(Math::sqrt).toArray();
    for (int step = 0; step < MOST_STEPS && Double.isFinite(reached); step++) {
      double[] mixed = Matrices.times(chances, weights);
      DMatrixRMaj ratios = chances.copy();
      CommonOps_DDRM.multRows(
          IntStream.range(0, counts.length)
              .mapToDouble(cell -> roots[cell] / mixed[cell])
              .toArray(),
          ratios);
      double[] slopes = Matrices.times(Matrices.transpose(ratios), roots);
      if (Arrays.stream(slopes).max().orElseThrow() - total < GAP && step > 0) {
        break;
      }
      double[] move =
          Matrices.plus(
              nonNegative(ratios, Arrays.stream(slopes).map(slope -> 2 * slope - total).toArray()),
              -1,
              weights);
      double length = 1;
      while (length > 1e-6
          && !(value.applyAsDouble(Matrices.plus(weights, length, move)) > reached)) {
        length /= 2;
      }
      if (length <= 1e-6) {
        break;
      }
      weights = Matrices.plus(weights, length, move);
      reached = value.applyAsDouble(weights);
    }
    return reached;
  }

  /** Minimises ‖Ax‖²/2 − b′x over x ≥ 0, by Lawson and Hanson's active sets. */
  private static double[] nonNegative(DMatrixRMaj a, double[] b) {
    DMatrixRMaj transposed = Matrices.transpose(a);
    double[] x = new double[b.length];
    for (int round = 0; round < b.length; round++) {
      double[] slope = Matrices.plus(b, -1, Matrices.times(transposed, Matrices.times(a, x)));
      int entering =
          IntStream.range(0, b.length)
              .filter(j -> x[j] == 0)
              .reduce((i, j) -> slope[j] > slope[i] ? j : i)
              .orElse(0);
      if (slope[entering] < GAP / 10) {
        break;
      }
      x[entering] += Double.MIN_NORMAL;
      for (double share = 0; share < 1; ) {
        int[] free = IntStream.range(0, b.length).filter(j -> x[j] > 0).toArray();
        DMatrixRMaj columns =
            Matrices.select(transposed, free, IntStream.range(0, a.numRows).toArray());
        DMatrixRMaj gram = Matrices.times(columns, Matrices.transpose(columns));
        IntStream.range(0, free.length)
            .forEach(j -> gram.set(j, j, gram.get(j, j) * (1 + 1e-11) + 1e-9));
        double[] target =
            Matrices.times(
                OrderedCholesky.of(gram, 0).generalisedInverse(free.length),
                Matrices.select(b, free));
        double[] limits =
            IntStream.range(0, free.length)
                .mapToDouble(j -> target[j] > 0 ? 2 : x[free[j]] / (x[free[j]] - target[j]))
                .toArray();
        share = Math.min(1, Arrays.stream(limits).min().orElse(1));
        for (int j = 0; j < free.length; j++) {
          x[free[j]] = limits[j] <= share ? 0 : x[free[j]] + share * (target[j] - x[free[j]]);
        }
      }
    }
    return x;
  }
}
