package org.panelstream.internal.estimator.serial;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.Triangles;
import org.panelstream.internal.calculus.Real;
import org.panelstream.internal.calculus.Tape;
import org.panelstream.internal.calculus.TapeRunner;
import org.panelstream.internal.vector.ScalarVectors;
import org.panelstream.internal.vector.Vectors;

/**
 * The Cholesky factor of some periods' correlations, as a packed triangle in which each row is
 * divided by its diagonal entry, and that entry is replaced by its reciprocal.
 */
final class PeriodFactor {
  /** The step of the central differences that take the exact slopes to curvatures. */
  private static final double STEP = 1e-6;

  private static final Map<Integer, Tape> TAPES = new ConcurrentHashMap<>();

  /** The positions of those correlations among all the parameters. */
  final int[] parameters;

  final double[] values;
  final double[][] slopes;
  private final double[][][] curvatures;

  /**
   * Factors the correlations.
   *
   * @param pattern a bit for each period
   * @param first the position of the first correlation among the parameters
   */
  PeriodFactor(int pattern, Numbers theta, int first) {
    int[] periods = BitSet.valueOf(new long[] {pattern}).stream().toArray();
    parameters =
        IntStream.range(0, periods.length)
            .flatMap(
                t ->
                    Arrays.stream(periods, 0, t)
                        .map(earlier -> first + Triangles.at(periods[t] - 1, earlier)))
            .toArray();
    int count = parameters.length;
    double[][] points = Vectors.columns(count, 2 * count + 1);
    for (int p = 0; p < count; p++) {
      Arrays.fill(points[p], theta.get(parameters[p]));
      points[p][1 + 2 * p] += STEP;
      points[p][2 + 2 * p] -= STEP;
    }
    TapeRunner runner =
        new TapeRunner(
                TAPES.computeIfAbsent(periods.length, PeriodFactor::tape), new ScalarVectors())
            .run(points, 2 * count + 1);
    values = new double[Vectors.triangle(periods.length)];
    slopes = new double[values.length][count];
    curvatures = new double[values.length][count][count];
    for (int v = 0; v < values.length; v++) {
      values[v] = runner.output(v * (1 + count))[0];
      for (int p = 0; p < count; p++) {
        double[] slope = runner.output(v * (1 + count) + 1 + p);
        slopes[v][p] = slope[0];
        Arrays.setAll(curvatures[v][p], q -> (slope[1 + 2 * q] - slope[2 + 2 * q]) / (2 * STEP));
      }
    }
  }

  private static Tape tape(int periods) {
    List<Real> correlations =
        IntStream.range(0, Vectors.triangle(periods - 1)).mapToObj(Real::variable).toList();
    Real[][] lower = new Real[periods][periods];
    List<Real> outputs = new ArrayList<>();
    for (int t = 0; t < periods; t++) {
      for (int s = 0; s <= t; s++) {
        Real rest = s == t ? Real.ONE : correlations.get(Triangles.at(t - 1, s));
        for (int i = 0; i < s; i++) {
          rest = rest.minus(lower[t][i].times(lower[s][i]));
        }
        lower[t][s] = s == t ? rest.sqrt() : rest.over(lower[s][s]);
      }
      for (int s = 0; s <= t; s++) {
        Real value = (s == t ? Real.ONE : lower[t][s]).over(lower[t][t]);
        outputs.add(value);
        correlations.forEach(correlation -> outputs.add(value.derivative(correlation)));
      }
    }
    return Tape.of(correlations.size(), outputs);
  }

  /**
   * Gives the slopes of the entries times their multipliers, and adds the lower triangle of their
   * curvatures times a score.
   */
  void addChain(double[] multipliers, double[] score, DMatrixRMaj jacobian, DMatrixRMaj bending) {
    for (int v = 0; v < values.length; v++) {
      for (int p = 0; p < parameters.length; p++) {
        jacobian.set(parameters[p], v, multipliers[v] * slopes[v][p]);
        for (int q = 0; q <= p; q++) {
          bending.add(
              parameters[p], parameters[q], score[v] * multipliers[v] * curvatures[v][p][q]);
        }
      }
    }
  }
}
