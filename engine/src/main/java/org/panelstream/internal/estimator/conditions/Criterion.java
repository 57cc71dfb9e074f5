package org.panelstream.internal.estimator.conditions;

import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.model.Report;
import org.panelstream.internal.optimise.Iterate;
import org.panelstream.internal.optimise.Newton;
import org.panelstream.internal.parallel.Job;

/**
 * A criterion to maximise, at one point. A parameter that its curvature does not identify there
 * stays where it is.
 *
 * @param sums what it was computed from
 * @param inverse that of the curvature, with zeros for the parameters that are not kept
 * @param scale the variance of a score for each unit of curvature
 */
public record Criterion<V>(
    V sums,
    double[] theta,
    double value,
    double[] gradient,
    DMatrixRMaj inverse,
    int[] kept,
    double scale,
    Function<double[], Criterion<V>> source)
    implements Iterate<Criterion<V>> {

  /**
   * Inverts the curvature.
   *
   * @param sizes what each diagonal entry is compared with, to tell it from rounding
   */
  public static <V> Criterion<V> of(
      V sums,
      double[] theta,
      double value,
      double[] gradient,
      DMatrixRMaj curvature,
      double[] sizes,
      double scale,
      Function<double[], Criterion<V>> source) {
    OrderedCholesky factor =
        new OrderedCholesky(
            curvature,
            IntStream.range(0, theta.length).toArray(),
            Arrays.stream(sizes).map(size -> OrderedCholesky.COLLINEAR * size).toArray());
    return new Criterion<>(
        sums,
        theta,
        Matrices.isFinite(curvature) ? value : Double.NaN,
        gradient,
        factor.generalisedInverse(theta.length),
        factor.kept(),
        scale,
        source);
  }

  /** Searches from here, and tells the report if it fails. */
  public Criterion<V> maximum(Report report, String advice) {
    if (!isFinite()) {
      throw PanelException.data("the criterion or its slope is not finite at the start; " + advice);
    }
    Newton.Result<Criterion<V>> end = Newton.STANDARD.maximise(this);
    if (!end.converged()) {
      report.notConverged("the search found no optimum; " + advice);
    }
    return end.last();
  }

  /** Returns the names of the parameters that are not identified. */
  public List<String> lost(List<String> names) {
    return IntStream.range(0, theta.length)
        .filter(j -> Arrays.binarySearch(kept, j) < 0)
        .mapToObj(names::get)
        .toList();
  }

  public List<String> kept(List<String> names) {
    return Arrays.stream(kept).mapToObj(names::get).toList();
  }

  @Override
  public boolean isFinite() {
    return Double.isFinite(value) && Arrays.stream(gradient).allMatch(Double::isFinite);
  }

  @Override
  public double slope() {
    return Matrices.quadratic(inverse, gradient);
  }

  @Override
  public double decrement() {
    return slope() == 0 ? 0 : slope() / scale;
  }

  @Override
  public double rounding() {
    return 1e-12 * (Math.abs(value) + scale);
  }

  /**
   * Where the curvature is only Gauss and Newton's, a whole step may overshoot for ever. The slopes
   * at its ends then give its length.
   */
  @Override
  public Criterion<V> along(double length) {
    Job.pace();
    double[] step = Matrices.times(inverse, gradient);
    Criterion<V> trial = source.apply(Matrices.plus(theta, length, step));
    double ratio = Matrices.dot(trial.gradient, step) / slope();
    return length == 1 && ratio < -0.5 && ratio > -3 ? along(1 / (1 - ratio)) : trial;
  }
}
