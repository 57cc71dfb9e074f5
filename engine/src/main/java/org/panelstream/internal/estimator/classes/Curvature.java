package org.panelstream.internal.estimator.classes;

import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Spectrum;

/**
 * A mixture's information along its principal directions. Each class is first put on the scale of
 * its share of the pooled information, so an eigenvalue is about 1 where memberships are plain, and
 * next to 0 where the data say nothing. The largest class's γ is held fixed.
 */
final class Curvature {
  /** Below this a direction is not identified: its error is over 3,000 times the pooled fit's. */
  private static final double FLAT = 1e-7;

  /**
   * Below this a direction is no longer followed, since the likelihood has reached its limit there.
   */
  private static final double EXHAUSTED = 1e-10;

  private final Mixture at;
  private final PooledFit pooled;
  private final double[] values;

  /** The directions in the parameters, as rows. */
  private final DMatrixRMaj directions;

  /** The score along each. */
  private final double[] slopes;

  Curvature(Mixture at, PooledFit pooled) {
    this.at = at;
    this.pooled = pooled;
    DMatrixRMaj basis = basis();
    Spectrum spectrum = new Spectrum(Matrices.congruent(basis, at.information()), j -> 1);
    values = spectrum.values().toArray();
    directions = Matrices.times(CommonOps_DDRM.transpose(spectrum.vectors(), null), basis);
    slopes = Matrices.times(directions, at.score());
    for (int i = 0; i < values.length; i++) {
      if (Math.abs(values[i]) < EXHAUSTED
          && Math.abs(slopes[i]) < 100 * EXHAUSTED * Math.sqrt(pooled.curvature())) {
        slopes[i] = 0;
        values[i] = EXHAUSTED;
      }
    }
  }

  private DMatrixRMaj basis() {
    Layout layout = at.layout;
    int largest =
        IntStream.range(0, layout.classes())
            .boxed()
            .max(Comparator.comparingDouble(at::share))
            .orElseThrow();
    DMatrixRMaj basis =
        new DMatrixRMaj(layout.parameters() - 1 - layout.covariates().size(), layout.parameters());
    for (int c = 0, row = 0; c < layout.classes(); c++) {
      double scale = 1 / Math.sqrt(at.share(c));
      double sigma = layout.hasSigma() ? Math.exp(at.theta[layout.tau(c)] - pooled.tau()) : 1;
      CommonOps_DDRM.insert(
          Matrices.scaled(scale * sigma, pooled.whitener()), basis, row, layout.first(c));
      row += layout.coefficients();
      if (layout.hasSigma()) {
        basis.set(row++, layout.tau(c), scale / Math.sqrt(2 * pooled.weight()));
      }
      for (int w = 0; c != largest && w <= layout.covariates().size(); w++) {
        basis.set(row++, layout.slope(c, w), scale / Math.sqrt(at.units()));
      }
    }
    return basis;
  }

  boolean isConcave() {
    return Arrays.stream(values).allMatch(value -> value > -FLAT);
  }

  /** Returns g′H⁻¹g: the squared distance to the maximum in standard errors. */
  double decrement() {
    return IntStream.range(0, values.length)
        .mapToDouble(i -> slopes[i] * slopes[i] / Math.abs(values[i]))
        .sum();
  }

  /**
   * Returns Newton's step, damped as in a trust region until it is uphill and reaches no further.
   */
  double[] step(double radius) {
    double floor = -Math.min(0, Arrays.stream(values).min().orElseThrow());
    double[] lengths = new double[values.length];
    for (double damping = floor > 0 ? 1e-6 * floor : 0;
        ;
        damping = Math.max(2 * damping, 1e-3 * EXHAUSTED)) {
      for (int i = 0; i < lengths.length; i++) {
        lengths[i] = slopes[i] / (values[i] + floor + damping);
      }
      double[] step = Matrices.times(DMatrixRMaj.wrap(1, lengths.length, lengths), directions).data;
      if (pooled.reach(at.layout, step) <= radius || damping > 1e30) {
        return step;
      }
    }
  }

  /** Returns the directions that the data identify, as rows, each one standard error long. */
  DMatrixRMaj identified() {
    int[] kept =
        IntStream.range(0, values.length).filter(i -> Math.abs(values[i]) >= FLAT).toArray();
    DMatrixRMaj rows = Matrices.times(Matrices.selector(kept, values.length), directions);
    CommonOps_DDRM.divideRows(
        Arrays.stream(kept).mapToDouble(i -> Math.sqrt(Math.abs(values[i]))).toArray(), rows);
    return rows;
  }

  /** Tells whether a function with this gradient stays put where the likelihood is flat. */
  boolean identifies(double[] gradient) {
    double[] rates = Matrices.times(directions, gradient);
    double flat =
        IntStream.range(0, values.length)
            .filter(i -> Math.abs(values[i]) < FLAT)
            .mapToDouble(i -> rates[i] * rates[i])
            .sum();
    return flat <= 1e-6 * Matrices.dot(rates, rates);
  }
}
