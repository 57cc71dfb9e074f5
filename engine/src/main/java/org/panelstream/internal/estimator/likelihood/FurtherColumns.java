package org.panelstream.internal.estimator.likelihood;

import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.PanelException;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.density.Parameter;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.estimator.linear.CentredMoments;
import org.panelstream.internal.estimator.linear.Moments;
import org.panelstream.internal.estimator.linear.Transform;
import org.panelstream.internal.sum.Sums;
import org.panelstream.internal.vector.TunedDensity;

/**
 * The columns of a further equation that can be estimated.
 *
 * @param equation without the others
 * @param centres those of its regressors and its outcome
 * @param products X′X in units of its error, with any intercept first
 * @param start its coefficients by least squares, on the scale of a probit if its outcome is binary
 * @param spread the standard deviation that least squares leaves
 */
public record FurtherColumns(
    Design.Equation equation,
    List<String> dropped,
    double[] centres,
    DMatrixRMaj products,
    double[] start,
    double spread) {

  /** Finds them from running moments, or throws a data error. */
  static FurtherColumns of(Sums sums, Design design, int position, CentredMoments centring) {
    Design.Equation equation = design.equations().get(position);
    boolean hasOutcome = design.variables().contains(equation.outcome());
    int y = equation.regressors().size() + 1;
    // Its outcome stands among the regressors, so that the same rows are used.
    Design own =
        design
            .withFurther(List.of())
            .withRegressors(
                Stream.concat(
                        equation.regressors().stream(),
                        Stream.ofNullable(
                            hasOutcome ? design.regressorOf(equation.outcome()) : null))
                    .toList());
    Moments moments = centring.of(sums, own, column -> equation.intercept(), summary -> {});
    DMatrixRMaj matrix = moments.matrix(Transform.POOLED);
    double[] floors = moments.floors(matrix, true);
    // In an equation for the scale, a constant cannot be told from the size of the coefficients.
    OrderedCholesky factor =
        new OrderedCholesky(
            matrix,
            IntStream.range(equation.intercept() || !hasOutcome ? 0 : 1, y).toArray(),
            floors);
    int[] kept =
        Arrays.stream(factor.kept()).filter(column -> column > 0 || equation.intercept()).toArray();
    if (kept.length == 0) {
      throw PanelException.data(
          "no term of the equation " + design.density().equations().get(position) + "… varies");
    }
    double[] start = new double[kept.length];
    double spread = 1;
    if (hasOutcome) {
      double[] cross = Matrices.select(Matrices.row(matrix, y), kept);
      start = factor.solve(cross);
      double squares = matrix.get(y, y) - Matrices.dot(start, cross);
      if (!(squares > floors[y])) {
        throw PanelException.data(
            "the outcome "
                + own.name(y)
                + " has no variation beyond what its own terms fit exactly");
      }
      start[0] += equation.intercept() ? moments.origin().centres().get(y) : 0;
      spread = Math.sqrt(squares / moments.totalWeight());
      if (design.density().parameters().stream()
          .noneMatch(one -> one.kind() == Parameter.Kind.FURTHER_SCALE)) {
        start =
            asProbit(
                start, moments.mean(y) + moments.origin().centres().get(y), equation.intercept());
        spread = 1;
      }
    }
    int[] slopes = Arrays.stream(kept).filter(column -> column > 0).toArray();
    return new FurtherColumns(
        new Design.Equation(
            equation.outcome(),
            Arrays.stream(slopes).mapToObj(own::regressor).toList(),
            equation.intercept()),
        IntStream.range(1, y)
            .filter(
                column -> Arrays.binarySearch(kept, column) < 0 && !own.role(column).isUnitwise())
            .mapToObj(own::name)
            .toList(),
        Arrays.copyOf(
            Matrices.select(moments.origin().centres().toArray(), slopes), slopes.length + 1),
        Matrices.scaled(
            (double) moments.sample().rows() / moments.totalWeight() / (spread * spread),
            Matrices.select(matrix, kept)),
        start,
        spread);
  }

  /** Takes the line to be the tangent of a probit at the mean. */
  private static double[] asProbit(double[] line, double mean, boolean intercept) {
    double z = TunedDensity.normalQuantile(mean);
    double slope = TunedDensity.PEAK * Math.exp(-0.5 * z * z);
    double[] probit = Matrices.plus(new double[line.length], intercept ? 1 / slope : 0, line);
    probit[0] += intercept ? z - mean / slope : 0;
    return probit;
  }
}
