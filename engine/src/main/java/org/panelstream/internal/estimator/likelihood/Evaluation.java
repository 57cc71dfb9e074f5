package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.algebra.Spectrum;
import org.panelstream.internal.sum.Summary;

/** The value of a {@link Likelihood} query, and the Newton step from there. */
public final class Evaluation {
  /** A pivot below this share of its diagonal entry is lost in rounding. */
  private static final double SINGULAR = 1e-13;

  public final Likelihood query;
  public final Summary summary;
  public final double[] theta;
  public final double[] score;
  public final DMatrixRMaj information;
  public final DMatrixRMaj outerProducts;
  private final OrderedCholesky factor;
  public final double[] step;

  public Evaluation(Likelihood query, Summary summary) {
    this.query = query;
    this.summary = summary;
    theta = query.theta().toArray();
    score = Arrays.copyOfRange(summary.totals(), Likelihood.SCORE, query.informationAt());
    information = Matrices.unpack(summary.totals(), query.informationAt(), theta.length);
    outerProducts = Matrices.unpack(summary.totals(), query.outerProductsAt(), theta.length);
    factor = OrderedCholesky.of(query.constraint().stiffen(information), SINGULAR);
    step =
        !isFinite()
            ? new double[theta.length]
            : isConcave() && query.constraint().count() == 0
                ? factor.solve(score)
                : Matrices.times(bread(), score);
  }

  public double total(int index) {
    return summary.totals()[index];
  }

  public boolean isFinite() {
    return Double.isFinite(total(Likelihood.LOG))
        && Matrices.isFinite(information)
        && Matrices.isFinite(outerProducts);
  }

  public boolean isConcave() {
    return factor.rank() == theta.length;
  }

  /**
   * Returns the inverse of the information. Where that is not positive definite its eigenvalues are
   * replaced by their sizes, which gives a direction uphill of about the right length.
   */
  public DMatrixRMaj bread() {
    return query
        .constraint()
        .confine(
            isConcave()
                ? factor.inverse()
                : Spectrum.uphillInverse(query.constraint().stiffen(information)));
  }

  /** Returns the parameters that have no information beyond the earlier ones'. */
  public IntStream flat() {
    return IntStream.range(0, theta.length).filter(j -> Arrays.binarySearch(factor.kept(), j) < 0);
  }

  /**
   * Returns g′H⁻¹g: the squared distance to the optimum in standard errors, whatever the scales.
   */
  public double decrement() {
    return Matrices.dot(score, step);
  }

  public Numbers whitener() {
    return isConcave() ? Numbers.of(factor.whitener().data) : Numbers.NONE;
  }
}
