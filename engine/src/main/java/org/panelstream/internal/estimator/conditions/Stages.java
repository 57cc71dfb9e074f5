package org.panelstream.internal.estimator.conditions;

import java.util.Arrays;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;
import org.jspecify.annotations.Nullable;
import org.panelstream.internal.algebra.Matrices;
import org.panelstream.internal.algebra.Numbers;
import org.panelstream.internal.algebra.OrderedCholesky;
import org.panelstream.internal.design.Design;
import org.panelstream.internal.parallel.Job;
import org.panelstream.internal.sum.Sums;

/**
 * The root of an estimator in steps, with as many moments as parameters and in the same order. The
 * first stage is the score of a binary model, and each later one is linear given those before it. A
 * parameter that its stage does not identify is held at zero.
 *
 * @param kept the other parameters
 * @param map takes the moments to the change that they make in the parameters
 * @param converged false if the first stage runs off to infinity
 */
public record Stages<V>(V value, double[] theta, int[] kept, DMatrixRMaj map, boolean converged) {
  /** Newton's method needs under ten, while a separated model gains one digit in two. */
  private static final int MOST_STEPS = 25;

  /** The first stage's decrements at which later stages may move, and at the last two steps. */
  private static final double NEAR = 1e-2;

  private static final double CLOSE = 1e-6;
  private static final double CONVERGED = 1e-14;

  /**
   * Solves the equations.
   *
   * @param ends where each stage's parameters end
   */
  public static <V> Stages<V> solve(
      double[] start,
      int[] ends,
      Function<double[], V> evaluator,
      Function<V, double[]> moments,
      Function<V, DMatrixRMaj> jacobian) {
    double[] theta = start.clone();
    double last = Double.POSITIVE_INFINITY;
    for (int count = 0; ; count++) {
      Job.pace();
      V value = evaluator.apply(theta);
      double[] sums = moments.apply(value);
      DMatrixRMaj information = Matrices.scaled(-1, jacobian.apply(value));
      double[] floors =
          Arrays.stream(Matrices.diagonal(information))
              .map(size -> OrderedCholesky.COLLINEAR * size)
              .toArray();
      DMatrixRMaj map = new DMatrixRMaj(theta.length, theta.length);
      int[] kept = new int[0];
      double decrement = 0;
      for (int s = 0; s < ends.length && decrement <= NEAR; s++) {
        OrderedCholesky factor =
            new OrderedCholesky(
                information, IntStream.range(s == 0 ? 0 : ends[s - 1], ends[s]).toArray(), floors);
        DMatrixRMaj own = Matrices.selector(factor.kept(), theta.length);
        DMatrixRMaj left =
            Matrices.plus(own, -1, Matrices.times(Matrices.times(own, information), map));
        map =
            Matrices.plus(
                map,
                1,
                Matrices.times(Matrices.transpose(own), Matrices.times(factor.inverse(), left)));
        kept = IntStream.concat(Arrays.stream(kept), Arrays.stream(factor.kept())).toArray();
        decrement =
            s == 0 ? Matrices.quadratic(factor.inverse(), Matrices.select(sums, kept)) : decrement;
      }
      boolean converged = last <= CLOSE && decrement <= CONVERGED && Matrices.isFinite(map);
      if (converged
          || count == MOST_STEPS
          || !Matrices.isFinite(map)
          || !Arrays.stream(sums).allMatch(Double::isFinite)) {
        return new Stages<>(value, theta, kept, map, converged);
      }
      double[] next = Matrices.plus(theta, 1, Matrices.times(map, sums));
      last = decrement;
      for (int j = 0; j < next.length && decrement <= NEAR; j++) {
        boolean lost = next[j] != 0 && Arrays.binarySearch(kept, j) < 0;
        next[j] = lost ? 0 : next[j];
        last = lost ? Double.POSITIVE_INFINITY : last;
      }
      theta = next;
    }
  }

  /** Solves them on a panel, from an earlier solution of the same conditions if there is one. */
  public static Stages<ConditionSums.Value> solve(
      Sums sums,
      Design design,
      Conditions conditions,
      int[] ends,
      @Nullable Stages<ConditionSums.Value> earlier) {
    ConditionSums zero =
        new ConditionSums(design, conditions, Numbers.of(new double[conditions.parameters()]));
    Function<double[], Stages<ConditionSums.Value>> from =
        start ->
            solve(
                start,
                ends,
                theta -> zero.at(theta).running(sums, "conditions"),
                ConditionSums.Value::moments,
                ConditionSums.Value::jacobian);
    Stages<ConditionSums.Value> warm =
        earlier != null && earlier.converged && zero.at(earlier.theta).equals(earlier.value.query())
            ? from.apply(earlier.theta)
            : null;
    return warm != null && warm.converged ? warm : from.apply(zero.theta().toArray());
  }

  public boolean identifies(int parameter) {
    return Arrays.binarySearch(kept, parameter) >= 0;
  }
}
